using System.ComponentModel.DataAnnotations;

namespace Delphi.Samples;

public sealed record ChildCount([Range(0, 100_000)] int Count);

/// <summary>Runs <see cref="Chain3"/> as a child for each number from 1 to the count, and adds up what they give.</summary>
public sealed class FanChildren : Workflow<ChildCount, long>
{
    protected override Node<long> Define(Node<ChildCount> input) => input
        .ForEach(children => Enumerable.Range(1, children.Count).Select(n => new Counter(n)))
        .ThenWorkflow<Chain3, Counter>()
        .Map(counters => counters.Sum(counter => counter.N));
}
