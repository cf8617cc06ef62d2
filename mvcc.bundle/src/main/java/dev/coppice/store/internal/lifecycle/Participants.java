package dev.coppice.store.internal.lifecycle;

import dev.coppice.store.Participant;
import java.util.ArrayList;
import java.util.List;

/** The participants of one transaction, in the order they were enlisted. */
public final class Participants {
    private final List<Participant> enlisted = new ArrayList<>();
    private int prepared;

    public void add(Participant participant) {
        enlisted.add(participant);
    }

    /** Calls those that have not been called yet. */
    public void beforeCommit() {
        List<Participant> unprepared = List.copyOf(enlisted.subList(prepared, enlisted.size()));
        prepared = enlisted.size();
        unprepared.forEach(Participant::beforeCommit);
    }

    /** Removes the newest, whose enlistment has been undone, and tells it so. */
    public void undoLast() {
        prepared = Math.min(prepared, enlisted.size() - 1);
        tell(enlisted.remove(enlisted.size() - 1), false);
    }

    public void end(boolean committed) {
        List<Participant> all = List.copyOf(enlisted);
        enlisted.clear();
        all.forEach(participant -> tell(participant, committed));
    }

    private static void tell(Participant participant, boolean committed) {
        try {
            participant.ended(committed);
        } catch (Throwable failure) {
            System.getLogger(Participants.class.getName())
                    .log(System.Logger.Level.ERROR, "after a transaction ended: " + failure.getMessage(), failure);
        }
    }
}
