/**
 * Assembles a store from the packages below, and is the only one besides {@code component} that knows them all. Start at
 * {@link dev.coppice.store.internal.MvccStore}.
 *
 * <p>Each package may use only those before it: {@code keys}, {@code codec}, {@code backup}, {@code versions},
 * {@code lifecycle}, {@code hooks}, {@code commit}, {@code view}, {@code transaction}, {@code maintenance}, this one, {@code component}.
 */
@NullMarked
package dev.coppice.store.internal;

import org.jspecify.annotations.NullMarked;
