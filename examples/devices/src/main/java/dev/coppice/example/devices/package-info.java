/** A bundle that keeps its state in Coppice. */
@NullMarked
package dev.coppice.example.devices;

import org.jspecify.annotations.NullMarked;
