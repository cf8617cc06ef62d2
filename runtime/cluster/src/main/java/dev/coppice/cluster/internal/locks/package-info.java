/**
 * The lock strategy and the metadata locks, both on advisory locks. It uses {@code database}. No stored data depends
 * on these locks for being right.
 */
@NullMarked
package dev.coppice.cluster.internal.locks;

import org.jspecify.annotations.NullMarked;
