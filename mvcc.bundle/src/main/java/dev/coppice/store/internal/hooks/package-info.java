/**
 * What users attach to a store: commit listeners, interceptors, and stored rules such as indexes and triggers. It keeps the
 * registrations and delivers commits to listeners; transactions call the interceptors themselves. It uses only
 * {@code versions} and {@code codec}.
 */
@NullMarked
package dev.coppice.store.internal.hooks;

import org.jspecify.annotations.NullMarked;
