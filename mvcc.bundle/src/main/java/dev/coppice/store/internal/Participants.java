package dev.coppice.store.internal;

import dev.coppice.store.Participant;
import java.util.ArrayList;
import java.util.List;

/** Those that follow one transaction, in the order they were enlisted. */
final class Participants {
    private final List<Participant> enlisted = new ArrayList<>();

    void add(Participant participant) {
        enlisted.add(participant);
    }

    void beforeCommit() {
        List.copyOf(enlisted).forEach(Participant::beforeCommit);
    }

    /** Lets the newest go, whose enlistment has been undone. */
    void undoLast() {
        tell(enlisted.remove(enlisted.size() - 1), false);
    }

    void end(boolean committed) {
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
