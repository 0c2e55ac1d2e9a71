/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * Members that come back from another past of the testbed's array.  Both moves take a healthy
 * array, and leave it running with every member in sync or on its way there.
 */
#ifndef TEST_IMAGES_H
#define TEST_IMAGES_H

/* Some members are restored from images, after the array has gone on for a little. */
void restore_old_images(void);

/* The array is cloned, both clones are written, and members of the two are put together. */
void mix_clones(void);

#endif
