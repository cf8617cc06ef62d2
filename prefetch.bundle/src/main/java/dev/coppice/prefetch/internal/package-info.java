/**
 * The prefetch service, which starts at {@link dev.coppice.prefetch.internal.Requests}, and the lists that read through
 * it, which start at {@link dev.coppice.prefetch.internal.Batches}.
 */
@NullMarked
package dev.coppice.prefetch.internal;

import org.jspecify.annotations.NullMarked;
