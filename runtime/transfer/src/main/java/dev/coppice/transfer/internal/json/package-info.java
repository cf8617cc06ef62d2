/** Single values: their JSON, their limits, and the names of nested ones. The shell holds a private copy of this package. */
@NullMarked
package dev.coppice.transfer.internal.json;

import org.jspecify.annotations.NullMarked;
