using Delphi.Model.Definitions;
using Delphi.Model.State;
using Delphi.TestSupport.History;
using Delphi.TestSupport.Workflows;

namespace Delphi.UnitTests.Model.Transitions;

public sealed class HistoryRulesTests
{
    private static readonly Definition Chain = new Flow<int, int>(n => n.Then("a", x => x).Then("b", x => x)).Build(new(new(), new())).Definition;

    [Theory]
    [InlineData("step_started a", "begins with its one start")]
    [InlineData("run_started,step_started b", "only after all it depends on")]
    [InlineData("run_started,step_started a,step_completed a,step_completed a", "step_completed may not happen to a step that is Completed")]
    [InlineData("run_started,step_started a,step_completed a,run_completed", "only when every step has passed")]
    [InlineData("run_started,run_paused,step_started a", "a paused run starts nothing")]
    [InlineData("run_started,step_started a,cancel_requested,run_cancelled", "nothing of it is under way")]
    [InlineData("run_started,cancel_requested,run_cancelled,run_failed", "run_failed may not happen to a run that is Ended")]
    public void An_illegal_history_is_rejected(string entries, string rule)
    {
        var history = entries.Split(',').Select(entry => entry.Split(' '))
            .Select((words, i) => (i + 1, new HistoryRecord(words[0], words.ElementAtOrDefault(1))));

        Assert.Contains(rule, Assert.Throws<BrokenRuleException>(() => HistoryRules.Check(Chain, history)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_gap_is_rejected() =>
        Assert.Throws<BrokenRuleException>(() => HistoryRules.Check(Chain, [(1, new("run_started")), (3, new("run_paused"))]));
}
