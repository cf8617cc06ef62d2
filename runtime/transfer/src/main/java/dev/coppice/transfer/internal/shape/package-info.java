/** What an import remembers of a file beyond its values, so that an export can write the same file. */
@NullMarked
package dev.coppice.transfer.internal.shape;

import org.jspecify.annotations.NullMarked;
