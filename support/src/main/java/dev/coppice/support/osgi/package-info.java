/** Helpers that need the OSGi framework. They are apart from the others, so that only the bundles that use them import it. */
@NullMarked
package dev.coppice.support.osgi;

import org.jspecify.annotations.NullMarked;
