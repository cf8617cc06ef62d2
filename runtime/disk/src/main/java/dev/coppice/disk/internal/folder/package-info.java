/** The folder as a whole: who may use it, which format it has, and the space that it holds in reserve. */
@NullMarked
package dev.coppice.disk.internal.folder;

import org.jspecify.annotations.NullMarked;
