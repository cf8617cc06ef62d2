package dev.coppice.store.internal.transaction;

import dev.coppice.store.internal.commit.CommitPipeline;
import dev.coppice.store.internal.commit.CommitRequest;
import dev.coppice.store.internal.commit.Footprint;
import dev.coppice.store.internal.commit.Precedence;
import dev.coppice.store.internal.hooks.RuleSet;
import dev.coppice.store.internal.lifecycle.Ending;
import dev.coppice.store.internal.lifecycle.Lifecycle;
import dev.coppice.store.internal.lifecycle.Participants;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A transaction's side of its commit: the last calls to interceptors, the trips through the pipeline, and the callbacks. */
final class Submission {
    private final Lifecycle life;
    private final TreeReader reader;
    private final WriteSet writes;
    private final NodeCopier copier;
    private final PathLocks locks;
    private final Interception interception;
    private final Operations operations;
    private final CommitPipeline pipeline;

    /** The latest trip, if the transaction has got as far as one. */
    private @Nullable CommitRequest request;

    Submission(
            Lifecycle life,
            TreeReader reader,
            WriteSet writes,
            NodeCopier copier,
            PathLocks locks,
            Interception interception,
            Operations operations,
            CommitPipeline pipeline) {
        this.life = life;
        this.reader = reader;
        this.writes = writes;
        this.copier = copier;
        this.locks = locks;
        this.interception = interception;
        this.operations = operations;
        this.pipeline = pipeline;
    }

    /** Returns when the transaction is committed, or throws. It has ended either way. */
    void commit() {
        operations.enterCommit();
        try {
            interception.beforeCommit();
            RuleSet rules = interception.catchUp();
            life.prepareParticipants();
            if (writes.copies().size() > 0) {
                submit(rules).checkCommitted();
            } else if (!life.decide(Ending.COMMITTED)) {
                life.checkOpen();
            }
        } finally {
            if (life.ending() == null) {
                life.decide(Ending.ROLLED_BACK);
            }
            // Participants may start transactions, so they are told last, when the locks are free and listeners can go
            // on.
            Participants participants = life.takeParticipants();
            try {
                operations.exit();
            } finally {
                if (request != null) {
                    request.releaseListeners();
                }
            }
            if (participants != null) {
                participants.end(Ending.COMMITTED.equals(life.ending()));
            }
        }
        locks.afterCommit();
    }

    /** Goes through the pipeline until it decides. */
    private CommitRequest submit(RuleSet firstRules) {
        Set<Precedence.Claim> yieldedTo = Set.of();
        for (RuleSet rules = firstRules; ; rules = interception.catchUp()) {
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
        }
    }

    private Footprint footprint(RuleSet rules) {
        return new Footprint(
                reader.snapshot(),
                reader.reads(),
                writes.copies(),
                reader.removalsListedAt(),
                copier.lockedVersions(),
                copier.isStrict(),
                rules.generation(),
                interception.watchedCreations(rules));
    }
}
