package dev.coppice.store.internal.transaction;

import dev.coppice.store.Fqn;
import dev.coppice.store.StoreException;
import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.commit.CommitRequest;
import dev.coppice.store.internal.commit.Footprint;
import dev.coppice.store.internal.commit.OtherRuntimes;
import dev.coppice.store.internal.commit.Precedence;
import dev.coppice.store.internal.commit.ReadSet;
import dev.coppice.store.internal.hooks.RuleSet;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.Participants;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A transaction's side of its commit: its pending adds, the last calls to interceptors, and the trips through the pipeline. */
final class Submission {
    /** Interceptors may answer an add with another, this many times over. */
    private static final int MAX_ROUNDS_OF_ADDS = 32;

    private static final int REPEATS_BEFORE_HOLDING_BACK = 4;
    private static final int MAX_REPEATS = 100;
    private static final Duration HOLD_BACK = Duration.ofMillis(200);

    private final Lifecycle life;
    private final TreeReader reader;
    private final WriteSet writes;
    private final PendingAdds adds;
    private final NodeCopier copier;
    private final Settlement settlement;
    private final TreeWriter tree;
    private final PathLocks locks;
    private final Interception interception;
    private final Operations operations;
    private final CommitPipeline pipeline;
    private final OtherRuntimes others;

    /** The latest trip, if the transaction has got as far as one. */
    private @Nullable CommitRequest request;

    /** Where the transaction stood before its adds were applied. Null if it has none. */
    private @Nullable BeforeAdds beforeAdds;

    /** Whether undoing the adds also undoes what interceptors did in their last call, which must then be made again. */
    private boolean interceptorsCameAfterAdds;

    /** Whether a participant has read or written after the adds. It is asked only once, so they cannot be undone then. */
    private boolean participantsBuiltOnAdds;

    private int holdRequests;

    private record BeforeAdds(
            long snapshot,
            @Nullable ReadSet reads,
            int undoMark,
            int writes,
            long rulesGeneration,
            Set<Fqn> counters) {}

    Submission(
            Lifecycle life,
            TreeReader reader,
            WriteSet writes,
            PendingAdds adds,
            NodeCopier copier,
            Settlement settlement,
            TreeWriter tree,
            PathLocks locks,
            Interception interception,
            Operations operations,
            CommitPipeline pipeline,
            OtherRuntimes others) {
        this.life = life;
        this.reader = reader;
        this.writes = writes;
        this.adds = adds;
        this.copier = copier;
        this.settlement = settlement;
        this.tree = tree;
        this.locks = locks;
        this.interception = interception;
        this.operations = operations;
        this.pipeline = pipeline;
        this.others = others;
    }

    /** Returns when the transaction is committed, or throws. It has ended either way. */
    void commit() {
        operations.enterCommit();
        try {
            RuleSet rules = prepare();
            if (writes.copies().size() > 0) {
                submit(rules).checkCommitted();
            } else if (!life.decide(Ending.COMMITTED)) {
                life.checkOpen();
            }
        } finally {
            finish();
        }
        locks.afterCommit();
    }

    /** Makes the last writes, and returns the rules that all writes have been through. */
    private RuleSet prepare() {
        applyAdds();
        if (request == null || interceptorsCameAfterAdds) {
            interceptorsCameAfterAdds = beforeAdds != null;
            interception.beforeCommit();
        }
        RuleSet rules = catchUpAndAdd();
        prepareParticipants();
        return adds.isEmpty() ? rules : catchUpAndAdd();
    }

    private void prepareParticipants() {
        int undoMark = writes.mark();
        int readCount = reader.readCount();
        life.prepareParticipants();
        participantsBuiltOnAdds |= beforeAdds != null && (writes.mark() != undoMark || reader.readCount() != readCount);
    }

    private RuleSet catchUpAndAdd() {
        RuleSet rules = interception.catchUp();
        applyAdds();
        return rules;
    }

    /** Goes through the pipeline until it decides. */
    private CommitRequest submit(RuleSet firstRules) {
        Set<Precedence.Claim> yieldedTo = Set.of();
        RuleSet rules = firstRules;
        for (int repeats = 0; ; ) {
            tree.checkRenewalsAreInTime(life);
            CommitRequest trip = new CommitRequest(life, footprint(rules), yieldedTo);
            request = trip;
            pipeline.commit(trip);
            if (!trip.isSentBack()) {
                return trip;
            }
            Precedence.Claim claim = trip.mustYieldTo();
            if (claim != null) {
                locks.awaitFree(claim, claim.timeLeft());
                yieldedTo = new HashSet<>(yieldedTo);
                yieldedTo.add(claim);
            }
            Ending staleAdds = trip.staleAdds();
            if (staleAdds != null) {
                undoAdds(staleAdds, rules, ++repeats);
            }
            rules = staleAdds == null ? catchUpAndAdd() : prepare();
        }
    }

    /** Applies the pending adds to the newest state of their nodes, which is locked by then. */
    private void applyAdds() {
        for (int round = 0; !adds.isEmpty(); round++) {
            if (round == MAX_ROUNDS_OF_ADDS) {
                throw new StoreException(
                        "interceptors answer adds with more adds, more than " + MAX_ROUNDS_OF_ADDS + " times over");
            }
            boolean first = beforeAdds == null || beforeAdds.counters.isEmpty();
            if (beforeAdds == null) {
                long generation = interception.catchUp().generation();
                settlement.keepReadsSoFar();
                beforeAdds = new BeforeAdds(
                        reader.snapshot(),
                        reader.reads(),
                        writes.mark(),
                        writes.copies().size(),
                        generation,
                        new HashSet<>());
            }
            List<Fqn> counters = adds.paths();
            beforeAdds.counters.addAll(counters);
            copier.startAdds(counters);
            if (first) {
                reader.startAfresh();
            }
            settlement.applyAdds(counters);
        }
    }

    /** Makes the adds pending again, or ends the transaction with the conflict if they cannot be repeated. */
    private void undoAdds(Ending conflict, RuleSet rules, int repeats) {
        BeforeAdds before = Objects.requireNonNull(beforeAdds);
        // The undo would also take back what a late rule has done for the earlier writes.
        if (repeats > MAX_REPEATS || participantsBuiltOnAdds || rules.generation() != before.rulesGeneration) {
            throw life.fail(conflict);
        }
        writes.undoTo(before.undoMark);
        before.counters.clear();
        if (repeats >= REPEATS_BEFORE_HOLDING_BACK) {
            holdRequests++;
            others.holdBack(HOLD_BACK);
        }
    }

    private Footprint footprint(RuleSet rules) {
        BeforeAdds before = beforeAdds;
        return new Footprint(
                before == null ? reader.snapshot() : before.snapshot,
                before == null ? reader.reads() : before.reads,
                writes.copies(),
                reader.removalsListedAt(),
                copier.lockedVersions(),
                copier.isStrict(),
                rules.generation(),
                interception.watchedCreations(rules),
                before == null
                        ? null
                        : new Footprint.Adds(reader.snapshot(), reader.reads(), before.counters, before.writes));
    }

    private void finish() {
        if (life.ending() == null) {
            life.decide(Ending.ROLLED_BACK);
        }
        // Participants may start transactions, so they are told last, when the locks are free and listeners can go on.
        Participants participants = life.takeParticipants();
        try {
            operations.exit();
        } finally {
            if (request != null) {
                request.releaseListeners();
            }
        }
        if (participants != null) {
            participants.end(life.isCommitted());
        }
        for (; holdRequests > 0; holdRequests--) {
            others.letGo();
        }
    }
}
