using Delphi.Model.State;
using Delphi.Runtime.Attempts;
using Delphi.Runtime.Rounds;

namespace Delphi.UnitTests.Runtime.Rounds;

public sealed class RoundSplitTests
{
    private static readonly InvalidDataException Error = new();

    [Fact]
    public void Outcomes_are_set_apart_from_claims_and_then_halved_until_one_is_left()
    {
        var parts = new Round(Attempts(5), mayClaim: true).Split(Error)!;

        Assert.Equal([(5, false), (0, true)], parts.Select(part => (part.Ended.Count, part.MayClaim)));
        Assert.Equal([(3, false), (2, false)], parts[0].Split(Error)!.Select(part => (part.Ended.Count, part.MayClaim)));
        Assert.Null(new Round(Attempts(1), mayClaim: false).Split(Error));
    }

    [Fact]
    public void Runs_that_were_claimed_are_halved_until_one_is_left_to_postpone()
    {
        Guid[] runs = [Guid.NewGuid(), Guid.NewGuid(), Guid.NewGuid()];
        var round = new Round([], mayClaim: true);
        round.Loaded.AddRange(runs);

        var halves = round.Split(Error)!;
        halves[1].Loaded.Add(runs[2]);
        var last = Assert.Single(halves[1].Split(Error)!);

        Assert.Equal([runs[..2], runs[2..]], halves.Select(half => half.OnlyRuns!.ToArray()));
        Assert.All(halves, half => Assert.Null(half.WriteError));
        Assert.Equal((runs[2], Error), (last.OnlyRuns!.Single(), last.WriteError));
    }

    // Splitting reads nothing of an attempt but its run's id.
    private static List<Attempt> Attempts(int count) =>
    [
        .. Enumerable.Range(0, count).Select(_ => new Attempt(
            new(new(Guid.NewGuid(), "", null!, default, null), new(), Lane.Normal, Binding.None), TimeSpan.Zero, TimeProvider.System, _ => { })),
    ];
}
