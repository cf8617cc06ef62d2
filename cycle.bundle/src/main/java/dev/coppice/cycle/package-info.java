/**
 * Epoch-based reclamation of what the garbage collector cannot free. Start at {@link dev.coppice.cycle.CycleManager}.
 * Nothing takes or returns null.
 *
 * <p>A <em>cycle</em> is an epoch. To <em>pump</em> is to advance it and run the clean-ups that no reader can affect any
 * more. Until then, those wait in their domain's <em>purgatory</em>.
 */
@Export
@Version("1.0.0")
@NullMarked
package dev.coppice.cycle;

import org.jspecify.annotations.NullMarked;
import org.osgi.annotation.bundle.Export;
import org.osgi.annotation.versioning.Version;
