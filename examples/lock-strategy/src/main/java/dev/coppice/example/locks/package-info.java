/** A lock strategy from another bundle. */
@NullMarked
package dev.coppice.example.locks;

import org.jspecify.annotations.NullMarked;
