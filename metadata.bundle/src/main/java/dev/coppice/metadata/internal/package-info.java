/** The registry. Start at {@link dev.coppice.metadata.internal.Holder}. */
@NullMarked
package dev.coppice.metadata.internal;

import org.jspecify.annotations.NullMarked;
