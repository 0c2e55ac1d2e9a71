/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Every verb, as "VERB(name)", in the order of --help.  Included more than once. */

HEADING("Manage arrays")
VERB(create)
VERB(assemble)
VERB(remove)
VERB(status)
VERB(monitor)
VERB(set)
VERB(replace)
VERB(spare)
VERB(grow)
VERB(wait)
VERB(scrub)
VERB(examine)
VERB(erase)

HEADING("Inject faults")
VERB(fail)
VERB(fault)

HEADING("Watch and measure")
VERB(stats)
VERB(top)
VERB(trace)
VERB(run)
VERB(report)

HEADING("Predict")
VERB(predict)
VERB(sweep)
VERB(fit)
VERB(calibrate)

HEADING("Work with block traces")
VERB(analyze)
VERB(convert)
VERB(replay)

HEADING("Reproduce published experiments")
VERB(experiment)
