/** The Declarative Services components, which open stores as their configurations say and register them. Nothing uses this package. */
@NullMarked
package dev.coppice.store.internal.component;

import org.jspecify.annotations.NullMarked;
