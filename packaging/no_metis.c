/* Stands in for METIS 4: the three functions that CasADi's MUMPS and IPOPT import, so that those two can load. */
#include <stdio.h>
#include <stdlib.h>

static void refuse(void) {
    fputs("The solver asked for METIS, which Epilever's installers leave out because of its licence.\n", stderr);
    fflush(stderr);
    abort(); /* they cannot report a failure, and the caller would go on with an ordering that was never made */
}

void METIS_PartGraphKway(void) { refuse(); }
void metis_nodend_(void) { refuse(); }
void metis_nodewnd_(void) { refuse(); }
