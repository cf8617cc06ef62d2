/**
 * The handles and cursors that users read through, on the store or in a transaction. They hold no state of their own but a
 * position, and use only {@code versions} and {@code codec}. Start at {@link dev.coppice.store.internal.view.View}.
 */
@NullMarked
package dev.coppice.store.internal.view;

import org.jspecify.annotations.NullMarked;
