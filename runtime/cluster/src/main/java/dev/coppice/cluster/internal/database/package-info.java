/**
 * Sessions, pools and notifications on one PostgreSQL database. It knows nothing of nodes or locks.
 */
@NullMarked
package dev.coppice.cluster.internal.database;

import org.jspecify.annotations.NullMarked;
