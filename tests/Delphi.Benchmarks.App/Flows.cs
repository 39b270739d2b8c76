using System.Text.Json.Serialization;
using Npgsql;

namespace Delphi.Benchmarks.App;

internal sealed record Counter(long N, [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] string? Padding = null)
{
    public Counter Next() => this with { N = N + 1 };
}

/// <summary>Adds one, three times.</summary>
internal sealed class Chain : Workflow<Counter, Counter>
{
    protected override Node<Counter> Define(Node<Counter> input) =>
        input.Then("first", n => n.Next()).Then("second", n => n.Next()).Then("third", n => n.Next());
}

/// <summary>The same, and the middle step inserts a row in its completion's transaction.</summary>
internal sealed class TransactionalChain : Workflow<Counter, Counter>
{
    public const string Table = "entries";

    protected override Node<Counter> Define(Node<Counter> input) =>
        input.Then("first", n => n.Next()).Then("second", InsertAsync, step => step.Transactional()).Then("third", n => n.Next());

    private static async Task<Counter> InsertAsync(Counter counter, StepContext context)
    {
        await using var insert = new NpgsqlCommand($"INSERT INTO {Table} VALUES ($1)", context.Connection, context.Transaction);
        insert.Parameters.Add(new() { Value = counter.N });
        await insert.ExecuteNonQueryAsync(context.CancellationToken);
        return counter.Next();
    }
}

/// <summary>The same, and notes when the third step ran.</summary>
internal sealed class TimedChain : Workflow<Counter, Counter>
{
    public long ThirdRanAt { get; private set; }

    protected override Node<Counter> Define(Node<Counter> input) =>
        input.Then("first", n => n.Next()).Then("second", n => n.Next()).Then("third", n =>
        {
            ThirdRanAt = TimeProvider.System.GetTimestamp();
            return n.Next();
        });
}
