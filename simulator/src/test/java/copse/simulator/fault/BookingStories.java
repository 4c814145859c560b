package copse.simulator.fault;

import static org.assertj.core.api.Assertions.assertThat;

import copse.core.api.Edit;
import copse.core.api.Reply;
import copse.core.group.GroupView.State;
import copse.core.value.GroupSetting;
import copse.core.value.GroupSpec;
import copse.core.value.Schedule;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The words that stories of bookings share. Times are seconds from the story's beginning. */
abstract class BookingStories {
  static final String LINE = "ab bc";

  Story story = onTime(Story.RING);

  /** With exact clocks, so that the stories can be exact too. */
  static Story onTime(String links) {
    Story story = new Story(links);
    story.cluster.machines().forEach(machine -> machine.stepClock(Duration.ZERO));
    return story;
  }

  GroupSpec booked(String members, String bandwidth, int from, int until) {
    GroupSpec spec = story.spec(members, bandwidth);
    return new GroupSpec(spec.members(), spec.bandwidth(), Story.NO_ALPHA, false, Optional.empty())
        .booked(story.times(from, until));
  }

  void book(String name, String members, String bandwidth, int from, int until) {
    assertThat(story.create(members.charAt(0), name, booked(members, bandwidth, from, until)))
        .isInstanceOfSatisfying(
            Reply.Done.class, done -> assertThat(done.group().state()).isEqualTo(State.BOOKED));
  }

  State reschedule(String name, Optional<Schedule> schedule) {
    GroupSpec wanted = story.view('a', name).version().spec().booked(schedule);
    Reply reply = story.change('a', name, new Edit.Update(wanted, Set.of(GroupSetting.SCHEDULE)));
    assertThat(reply).isInstanceOf(Reply.Done.class);
    return story.view('c', name).state();
  }

  void restartAll() {
    story.cluster.machines().forEach(machine -> story.cluster.restart(machine.id()));
  }

  void assertRuns(String name, int from, int until) {
    story.passTo(from - 5);
    assertThat(story.reserved(name)).isEmpty();
    for (double second : List.of((double) from, until - 0.1)) {
      story.passTo(second);
      assertThat(story.view('a', name).state()).isEqualTo(State.UP);
      assertThat(story.reserved(name)).startsWith("ab");
    }
    story.passTo(until + 0.1);
    assertThat(story.reserved(name)).isEmpty();
  }
}
