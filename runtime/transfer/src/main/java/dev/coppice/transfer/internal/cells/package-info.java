/** Gives the cells of a file their types: numbers as people write them, dates and booleans. */
@NullMarked
package dev.coppice.transfer.internal.cells;

import org.jspecify.annotations.NullMarked;
