/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Every verb, as "VERB(name)", in the order of --help.  Included more than once. */

HEADING("Manage arrays")

HEADING("Inject faults")

HEADING("Watch and measure")
VERB(report)

HEADING("Predict")
VERB(predict)

HEADING("Work with block traces")
VERB(convert)

HEADING("Reproduce published experiments")
VERB(experiment)
