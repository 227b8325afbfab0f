<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-epilever">
    <comment>Epilever scenario</comment>
    <comment xml:lang="es">Escenario de Epilever</comment>
    <sub-class-of type="text/plain"/>
    <icon name="epilever"/>
    <glob pattern="*.epilever"/>
  </mime-type>
</mime-info>
