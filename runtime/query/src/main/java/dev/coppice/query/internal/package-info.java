/**
 * The service, and the wiring of its parts. Start at {@link dev.coppice.query.internal.Session}.
 *
 * <p>The packages below this one are layers. From the lowest: {@code script}, {@code catalog}, {@code index},
 * {@code plan}, {@code compile} and {@code edit}. Each uses only lower ones, and none uses this one.
 */
@NullMarked
package dev.coppice.query.internal;

import org.jspecify.annotations.NullMarked;
