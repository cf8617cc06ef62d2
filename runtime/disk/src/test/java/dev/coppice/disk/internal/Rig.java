package dev.coppice.disk.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.disk.internal.folder.GuardedFolder;
import dev.coppice.disk.internal.io.SimulatedDisk;
import dev.coppice.storage.Commit;
import dev.coppice.storage.Compression;
import dev.coppice.storage.Page;
import dev.coppice.storage.Storage;
import dev.coppice.storage.StoredNode;
import dev.coppice.store.Fqn;
import dev.coppice.store.StorageException;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * A disk storage on a simulated disk, beside a sorted map that holds the same. Its background threads are not started:
 * a test calls their work itself, so each run is the same.
 */
final class Rig {
    static final Fqn END = Fqn.of("", "", "", "");

    final SimulatedDisk disk;
    final NavigableMap<Fqn, StoredNode> model = new TreeMap<>(Storage.ORDER);
    DiskLimits limits;
    Supplier<Services> services = Services::none;
    DiskStorage storage;

    Rig(DiskLimits limits) {
        this(new SimulatedDisk(), limits);
    }

    Rig(SimulatedDisk disk, DiskLimits limits) {
        this.disk = disk;
        this.limits = limits;
    }

    Rig open() throws IOException {
        DiskProvider.makeCurrent(disk, Compression.LZ4);
        storage = new DiskStorage(
                new GuardedFolder(disk, () -> {}), () -> {}, false, Compression.LZ4, limits, services.get());
        return this;
    }

    void reopen() throws IOException {
        storage.close();
        open();
    }

    /** Ends the storage without letting it touch the disk again. */
    void kill() {
        SimulatedDisk.Fault before = disk.fault;
        disk.fault = (operation, file) -> {
            throw new SimulatedDisk.PowerCut();
        };
        try {
            if (storage != null) {
                storage.close();
            }
        } catch (StorageException expected) {
            // The disk is gone.
        }
        storage = null;
        disk.fault = before;
    }

    /** Makes the named operations fail, and no others. */
    void failAt(String... operations) {
        disk.fault = (operation, file) -> {
            if (List.of(operations).contains(operation)) {
                throw new IOException("simulated failure of " + operation);
            }
        };
    }

    /** Makes the next commit. Attributes of null remove a node, if it exists. */
    Commit commitOf(Map<Fqn, byte[]> changes) {
        List<Commit.Write> writes = new ArrayList<>();
        changes.forEach((path, attributes) -> {
            boolean exists = model.containsKey(path);
            if (attributes != null) {
                writes.add(new Commit.Write(exists ? Commit.Kind.UPDATE : Commit.Kind.CREATE, path, attributes));
            } else if (exists) {
                writes.add(new Commit.Write(Commit.Kind.REMOVE, path, new byte[0]));
            }
        });
        return new Commit(storage.lastCommit() + 1, writes);
    }

    void commit(Commit commit) {
        Stores.commit(storage, commit);
        apply(commit, model);
    }

    void put(Fqn path, byte[] attributes) {
        commit(commitOf(Collections.singletonMap(path, attributes)));
    }

    void remove(Fqn path) {
        put(path, null);
    }

    /** Writes the numbered nodes of a range in one commit, or removes them if the attributes are null. */
    void putAll(int from, int to, IntFunction<byte[]> attributes) {
        Map<Fqn, byte[]> changes = new LinkedHashMap<>();
        IntStream.range(from, to).forEach(i -> changes.put(node(i), attributes.apply(i)));
        commit(commitOf(changes));
    }

    void checkpoint() throws IOException {
        storage.tendCheckpoints();
        if (figure("checkpoint.lag") > 0) {
            storage.tendCheckpoints();
        }
    }

    /** Does all the background work that is due. */
    void settle() throws IOException {
        checkpoint();
        storage.tendRuns();
    }

    long figure(String name) {
        return storage.statistics().get(name);
    }

    List<String> files(String suffix) {
        return disk.list().stream().filter(name -> name.endsWith(suffix)).toList();
    }

    List<StoredNode> scan(Fqn from, Fqn to, int limit, boolean backward) {
        List<StoredNode> nodes = new ArrayList<>();
        for (Fqn next = backward ? to : from; next != null; ) {
            Page page = backward ? storage.scanBackward(from, next, limit) : storage.scan(next, to, limit);
            if (page.nodes().size() > limit || next.equals(page.next())) {
                throw new AssertionError("a page is too long, or gets nowhere");
            }
            nodes.addAll(page.nodes());
            next = page.next();
        }
        if (backward) {
            Collections.reverse(nodes);
        }
        return nodes;
    }

    List<String> contents() {
        return describe(scan(Fqn.ROOT, END, 1024, false));
    }

    void assertMatchesModel() {
        assertThat(contents()).isEqualTo(describe(model.values()));
    }

    List<String> problems() {
        List<String> problems = new ArrayList<>();
        storage.check(problems::add);
        return problems;
    }

    static void apply(Commit commit, Map<Fqn, StoredNode> nodes) {
        for (Commit.Write write : commit.writes()) {
            if (write.kind() == Commit.Kind.REMOVE) {
                nodes.remove(write.path());
            } else {
                nodes.put(write.path(), new StoredNode(write.path(), commit.number(), write.attributes()));
            }
        }
    }

    /** Paths that sort as their numbers do. */
    static Fqn node(int number) {
        return Fqn.of("t", Integer.toString(10_000_000 + number));
    }

    /** Bytes that do not compress. */
    static byte[] noise(long seed, int length) {
        byte[] bytes = new byte[length];
        new SplittableRandom(seed).nextBytes(bytes);
        return bytes;
    }

    static List<String> describe(Collection<StoredNode> nodes) {
        return nodes.stream().map(Rig::describe).toList();
    }

    static String describe(StoredNode node) {
        return node == null ? null : node.path() + "@" + node.version() + ":" + Arrays.hashCode(node.attributes());
    }
}
