/** The launcher's work inside the framework. Start at {@link dev.coppice.launcher.internal.Launcher}. */
@NullMarked
package dev.coppice.launcher.internal;

import org.jspecify.annotations.NullMarked;
