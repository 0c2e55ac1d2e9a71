/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A probe of a real block device or file. */
#ifndef RAIDSIM_CALIBRATE_DEVICE_H
#define RAIDSIM_CALIBRATE_DEVICE_H

#include "calibrate/probe.h"
#include "replay/target.h"

struct probed_device {
	struct probe probe;
	struct target target;
	void *buffer;
};

/* With @write the probe overwrites data, which a device may hold only with @force. */
int probed_device_open(struct probed_device *device, const char *path, bool write, bool force);
void probed_device_close(struct probed_device *device);

#endif
