/** Definitions, their compiled forms, and the running of queries. Start at {@link dev.coppice.query.internal.Session}. */
@NullMarked
package dev.coppice.query.internal;

import org.jspecify.annotations.NullMarked;
