"""A frontier of 20 points, less the time of the answer alone."""

from timing import median_seconds

import epilever

for name, values in (("vaccination", {}), ("lockdown", {}), ("lockdown", {"policy.lockdown.phases": None})):
    plain = epilever.load(name).with_values(values)
    traced = plain.with_values({"frontier": {"points": 20}})
    alone, both = (median_seconds(lambda one=one: epilever.run(one, plots=False), 1) for one in (plain, traced))
    print(f"{name} {values}: {both - alone:.1f} s")
