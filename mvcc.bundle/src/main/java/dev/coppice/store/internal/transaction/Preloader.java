package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.RuleInterceptor;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.codec.NodeHeader;
import dev.coppice.store.internal.hooks.Interceptors;
import dev.coppice.store.internal.hooks.Rule;
import dev.coppice.store.internal.hooks.RuleBook;
import dev.coppice.store.internal.versions.CommittedTree;
import dev.coppice.store.internal.versions.Deadlines;
import dev.coppice.store.internal.versions.NodeChange;
import dev.coppice.store.internal.versions.Range;
import dev.coppice.store.internal.versions.Version;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Reads in bulk what many writes are about to look at, where each miss of the cache would cost a round trip. It only fills the cache:
 * it locks nothing and counts as no read, so a wrong guess costs time and never changes a result.
 */
final class Preloader {
    /** A scan for descendants asks for this many. One that has more is worth a round trip of its own. */
    private static final int ROWS_OF_A_RANGE = 64;

    /** It goes no deeper once it has found this many descendants, or they would push each other out of the cache. */
    private static final int MAX_DESCENDANTS = 10_000;

    private final CommittedTree tree;
    private final RuleBook rules;
    private final Interceptors interceptors;

    Preloader(CommittedTree tree, RuleBook rules, Interceptors interceptors) {
        this.tree = tree;
        this.rules = rules;
        this.interceptors = interceptors;
    }

    /** See {@link dev.coppice.store.Tree#preloadForWrites}. */
    void forWrites(TreeReader reader, Map<Fqn, ? extends Map<String, ?>> writes) {
        if (!tree.isRemote()) {
            return;
        }
        tree.preload(withAncestors(writes.keySet()));
        List<Fqn> descendants = listDescendants(reader, writes.keySet());
        tree.preload(descendants);
        forChanges(
                reader,
                Stream.concat(
                        changesOf(
                                writes.keySet(),
                                path -> asRulesWouldSee(path, Objects.requireNonNull(writes.get(path)))),
                        changesOf(descendants, path -> Version.MISSING)));
    }

    /** Prepares the removal of nodes whose descendants need no look. */
    void forRemovals(TreeReader reader, List<Fqn> paths) {
        if (tree.isRemote() && paths.size() > 1) {
            tree.preload(paths);
            forChanges(reader, changesOf(paths, path -> Version.MISSING));
        }
    }

    /** Reads the changed nodes, their places in the queue of deadlines, and the nodes that rules keep for them. */
    void forChanges(TreeReader reader, Stream<NodeChange> changes) {
        if (!tree.isRemote()) {
            return;
        }
        List<Fqn> paths = new ArrayList<>();
        List<Fqn> ofRules = new ArrayList<>();
        changes.forEach(change -> {
            paths.add(change.path());
            Stream.of(change.from(), change.to())
                    .filter(version -> version.deadline() != NodeHeader.NEVER)
                    .forEach(version -> paths.add(Deadlines.entryOf(change.path(), version.deadline())));
            for (Rule rule : rules.inForce().watching(change.path())) {
                RuleInterceptor enforcer = interceptors.findEnforcerOf(rule);
                if (enforcer != null) {
                    ofRules.addAll(enforcer.nodesAffectedBy(rule.name(), change));
                }
            }
        });
        paths.addAll(ofRules);
        tree.preload(paths);
        // A rule may remove these, which takes a scan for their children. Only the cached scans matter here.
        listDescendants(reader, ofRules);
    }

    /**
     * Caches the scans below the nodes, and returns what they find. Cached scans cannot overlap, and a wide one answers for those inside
     * it, so the wide ones come first.
     */
    private List<Fqn> listDescendants(TreeReader reader, Collection<Fqn> paths) {
        Set<Fqn> found = new LinkedHashSet<>();
        Map<Integer, List<Fqn>> byDepth = paths.stream()
                .filter(this::isKnownToExist)
                .collect(Collectors.groupingBy(Fqn::depth, TreeMap::new, Collectors.toList()));
        byDepth.forEach((depth, tops) -> {
            if (depth > 0 && tops.size() > 1) {
                // Siblings are often all leaves, as index entries are, and then one scan says so for all.
                reader.preloadScans(
                        tops.stream().collect(Collectors.groupingBy(Fqn::parent)).values().stream()
                                .map(Preloader::childrenOfSpan)
                                .toList(),
                        ROWS_OF_A_RANGE);
            }
            addDescendants(reader, tops, found);
        });
        return List.copyOf(found);
    }

    /** The children of the first and last of these siblings, and of all between them. */
    private static Range childrenOfSpan(List<Fqn> siblings) {
        return new Range(
                Range.children(Collections.min(siblings), null, null).from(),
                Range.children(Collections.max(siblings), null, null).to());
    }

    /** Goes down a level at a time, with the ranges that a walk would scan. */
    private static void addDescendants(TreeReader reader, List<Fqn> ofOneDepth, Set<Fqn> found) {
        List<Fqn> tops = ofOneDepth;
        for (int below = 1; !tops.isEmpty() && found.size() < MAX_DESCENDANTS; below++) {
            Map<Range, Fqn> levels = new HashMap<>();
            for (Fqn top : tops) {
                levels.put(Range.level(top, top.depth() + below), top);
            }
            List<Fqn> deeper = new ArrayList<>();
            reader.preloadScans(levels.keySet(), ROWS_OF_A_RANGE).forEach((level, slice) -> {
                slice.rows().forEach(row -> found.add(row.path()));
                if (!slice.rows().isEmpty()) {
                    deeper.add(Objects.requireNonNull(levels.get(level)));
                }
            });
            tops = deeper;
        }
    }

    private boolean isKnownToExist(Fqn path) {
        Version known = tree.inMemory(path);
        return known != null && known.exists();
    }

    /** Leaves out the nodes that did not fit a bulk read, or the cache. */
    private Stream<NodeChange> changesOf(Collection<Fqn> paths, Function<Fqn, Version> next) {
        return paths.stream().mapMulti((path, changes) -> {
            Version known = tree.inMemory(path);
            if (known != null) {
                changes.accept(new NodeChange(path, known, next.apply(path)));
            }
        });
    }

    /** Gives a tombstone in place of attributes that no rule will look at. That spares encoding them, and preloads no less. */
    private Version asRulesWouldSee(Fqn path, Map<String, ?> attributes) {
        if (rules.inForce().watching(path).isEmpty()) {
            return Version.MISSING;
        }
        try {
            return new Version(0, AttributeCodec.encode(attributes));
        } catch (IllegalArgumentException leftForTheWriteToReport) {
            return Version.MISSING;
        }
    }

    private static Set<Fqn> withAncestors(Collection<Fqn> paths) {
        Set<Fqn> all = new LinkedHashSet<>();
        for (Fqn path : paths) {
            for (Fqn step = path; all.add(step) && !step.isRoot(); ) {
                step = step.parent();
            }
        }
        return all;
    }
}
