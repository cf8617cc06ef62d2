package dev.coppice.cycle;

import org.osgi.annotation.versioning.ProviderType;

/**
 * Runs a clean-up once no reader can still be using what it cleans up.
 *
 * <pre>{@code
 * try (CycleLock lock = domain.lock()) {   // a reader
 *     current.get().use();
 * }
 * domain.retire(current.getAndSet(next)::close);   // a writer: unlink first, then retire
 * }</pre>
 *
 * <p>The service is safe for any number of threads, virtual ones too, and stays registered while its
 * {@link CycleStrategy} is swapped.
 */
@ProviderType
public interface CycleManager {
    /**
     * Creates a domain, for one shared structure. Close it when the structure goes.
     *
     * @param name shows in statistics and errors
     * @throws IllegalStateException if the manager has stopped
     */
    CycleDomain newDomain(String name);

    /**
     * Returns when, in every domain, the present readers have left and the clean-ups retired so far have run.
     *
     * @throws CycleException if a reader stays for longer than {@code cycle.timeout}, or the wait is interrupted
     * @throws IllegalStateException inside a cycle lock or a clean-up
     */
    void barrier();

    /** Returns the settings in force, the state of any swap, and each domain's figures. */
    CycleStatus status();
}
