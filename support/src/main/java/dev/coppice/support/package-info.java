/** Building blocks that several bundles need. Each bundle holds a private copy, so none may appear in an API. */
@NullMarked
package dev.coppice.support;

import org.jspecify.annotations.NullMarked;
