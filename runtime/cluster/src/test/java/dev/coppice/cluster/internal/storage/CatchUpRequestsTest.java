package dev.coppice.cluster.internal.storage;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class CatchUpRequestsTest {
    @Test
    void anOlderAnnouncementDuringACommitDoesNotHideANewerOne() {
        CatchUpRequests requests = new CatchUpRequests(new RecentWrites(new BatchMark(9, 9, 0)));
        AtomicInteger asked = new AtomicInteger();
        requests.sendTo(asked::incrementAndGet);

        requests.enterCommit();
        requests.onAnnouncement(10);
        requests.onAnnouncement(8);
        assertThat(asked).hasValue(0);
        requests.leaveCommit();

        assertThat(asked).hasValue(1);
    }
}
