/**
 * The one file interface. Every read, write, sync, rename and deletion of the disk storage goes through a {@link
 * dev.coppice.disk.internal.io.Folder}, so a simulated disk can fail or cut off each of them.
 */
@NullMarked
package dev.coppice.disk.internal.io;

import org.jspecify.annotations.NullMarked;
