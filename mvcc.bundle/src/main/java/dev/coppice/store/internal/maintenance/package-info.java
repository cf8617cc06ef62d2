/**
 * Work on a whole store or a large part of it: backup, restore, check, and removal in batches. All of it goes through
 * ordinary transactions, so it works on every storage, beside other writers.
 */
@NullMarked
package dev.coppice.store.internal.maintenance;

import org.jspecify.annotations.NullMarked;
