using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace Delphi.IntegrationTests.Model.Payloads;

public sealed class LostValueTests
{
    private static readonly Case[] ShownByType =
    [
        Of(new Parcel(new Circle()), "Parcel.Shape", "IShape", "[JsonDerivedType]"),
        Of(new Counter(), "Counter._count", "[JsonInclude]"),
        Of(new Hiding(), "Hiding.Size is not stored"),
        Of(new Page(), "Page.Total", "items alone"),
        Of(new Misnamed(1), "Misnamed", "constructor"),
        Of(new Holder<Func<int>?>(null), "Holder<Func<Int32>>.Value", "no form"),
        Of(new Holder<Exception?>(null), "Exception", "state"),
        Of(new Holder<Regex?>(null), "Regex"),
        Of(new Holder<Lazy<int>?>(null), "Lazy<Int32>"),
        Of(new Holder<ILookup<int, int>?>(null), "ILookup", "cannot fill"),
        Of(new Dictionary<Payment, int>(), "key must be text", "Payment"),
        Of(new Unnamed(), "Variant", "has no name"),
    ];

    private static readonly Case[] ShownByValue =
    [
        Of<Payment>(new Refund(5, "broken"), "Refund", "plain Payment", "[JsonDerivedType"),
        Of(new Holder<Payment[]>([new(1), new Refund(5, "broken")]), "Holder<Payment[]>.Value[]", "Refund"),
        Of(new Holder<IEnumerable<Payment>>(Enumerable.Range(0, 2).Select(n => new Refund(n, "late"))), "IEnumerable<Payment>", "Refund"),
        Of(new Holder<object>(5), "Holder<object>.Value", "JsonElement"),
        Of(new Holder<Dictionary<string, int>>(new(StringComparer.OrdinalIgnoreCase)), "Dictionary<String, Int32>", "comparer"),
        Of(new Holder<IReadOnlySet<string>>(new HashSet<string>(StringComparer.OrdinalIgnoreCase)), "IReadOnlySet", "comparer"),
        Of(new PriorityQueue<int, int>(Comparer<int>.Create((a, b) => b - a)), "PriorityQueue", "comparer"),
        Of(new Holder<string>("😀"[..1]), "Holder<String>.Value", "surrogate"),
        Of(new Doubling(2), "Doubling.Size", "another value"),
        Of(new Forgetful(0).With(2), "Forgetful.Size", "another value"),
        Of(new Omitting { Note = null }, "Omitting.Note", "another value"),
        Of(new Seen().Add(1).Add(1), "Seen.Days", "another value"),
        Of(new Journal().Note("hunter2"), "Journal._notes", "not stored"),
    ];

    [Fact]
    public async Task A_loss_that_the_type_shows_is_logged_at_start_up_with_its_workflow_and_member()
    {
        await using var engine = await Engine.StartAsync([.. ShownByType.Select(each => each.Workflow)]);

        Assert.All(ShownByType, each => AssertSays(Assert.Single(Warnings(engine, $"the workflow '{each.Name}'")), each));
    }

    [Fact]
    public async Task A_loss_that_only_a_value_shows_is_logged_once_and_the_run_goes_on()
    {
        await using var engine = await Engine.StartAsync([.. ShownByValue.Select(each => each.Workflow)]);
        Assert.Empty(Warnings(engine, ""));

        await Task.WhenAll(ShownByValue.Concat(ShownByValue).Select(each => engine.RunAsync(each.Workflow, 0)));

        Assert.All(ShownByValue, each => AssertSays(Assert.Single(Warnings(engine, $"The output of '{each.Name}'")), each));
        Assert.Empty(Warnings(engine, "hunter2"));
    }

    [Fact]
    public async Task Strict_values_stop_the_host_over_a_loss_that_the_type_shows()
    {
        var server = await TestPostgres.ServerAsync();

        await Assert.AllAsync(ShownByType, async each =>
        {
            var error = await Assert.ThrowsAsync<WorkflowDefinitionException>(() => Engine.StartAsync([each.Workflow], server, Strict));
            AssertSays(error.Message, each with { Says = [.. each.Says, $"'{each.Name}'", "Delphi:StrictValues"] });
        });
    }

    [Fact]
    public async Task Strict_values_fail_each_step_whose_value_shows_a_loss_without_a_retry()
    {
        await using var engine = await Engine.StartAsync([.. ShownByValue.Select(each => each.Workflow)], configure: Strict);

        await Assert.AllAsync(ShownByValue.Concat(ShownByValue), async each =>
        {
            var failed = await (await engine.StartRunAsync(each.Workflow, 0)).UntilAsync(RunStatus.Failed);
            AssertSays(failed.Error!, each);
            Assert.Equal(1, failed.Step(each.Name).Attempts);
        });
    }

    [Fact]
    public async Task Strict_values_refuse_a_start_that_would_lose_something_and_take_one_that_would_not()
    {
        var flow = new Flow<Payment, int>(payment => payment.Map(each => each.Amount));
        await using var engine = await Engine.StartAsync([flow], configure: Strict);

        var error = await Assert.ThrowsAsync<DelphiValidationException>(() => engine.StartRunAsync<Payment, int>(flow, new Refund(5, "broken")));

        Assert.Contains("Refund", error.Message, StringComparison.Ordinal);
        Assert.Equal(5, await engine.RunAsync(flow, new Payment(5)));
    }

    [Fact]
    public async Task Signals_and_the_inputs_of_rollbacks_and_items_are_checked_but_a_mapping_that_is_not_stored_is_not()
    {
        var flow = new Flow<int, int>(n =>
        {
            n.WaitFor(new Signal<Parcel>("sent"));
            n.Map(_ => new Counter()).Do("undone", (_, _) => Task.CompletedTask, rollback: (_, _) => Task.CompletedTask);
            n.ForEach(_ => new[] { new Page() }).Then("each", (_, _) => Task.FromResult(1));
            return n.Map(_ => new Misnamed(1)).Then("plain", _ => 1);
        });

        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(
            ["Warning: The signal 'sent'", "Warning: The input of 'undone'", "Warning: The input of 'each'"],
            Warnings(engine, "").Select(line => line.Split(" in the workflow")[0]));
    }

    [Fact]
    public async Task Checking_a_value_asks_a_lazy_sequence_only_once_and_leaves_plain_types_alone()
    {
        var asked = 0;
        var lazy = new Flow<int, int>(n => n.Then("make", _ => new Holder<IEnumerable<object>>(Once())).Map(all => all.Value.Count()), name: "lazy");
        var plain = new Flow<int, int>(n => n.Then("make", _ => new Tally([new(1)], new() { ["a"] = 1 })).Then("see", _ => 1), name: "plain");
        await using var engine = await Engine.StartAsync(lazy, plain);

        Assert.Equal((1, 1), (await engine.RunAsync(lazy, 0), asked));

        // Once by its step, and once for the next.
        Assert.Equal((1, 2), (await engine.RunAsync(plain, 0), Tally.Made));

        IEnumerable<object> Once()
        {
            yield return Interlocked.Increment(ref asked);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_cycle_fails_its_step_and_says_why(bool throughSequence)
    {
        var link = new Link();
        (link.Next, link.Others) = throughSequence ? (null, [link]) : (link, Array.Empty<Link>());
        var flow = new Flow<int, Link>(n => n.Then("make", _ => link));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Contains("cycle", (await (await engine.StartRunAsync(flow, 0)).FailureAsync()).Message, StringComparison.Ordinal);
    }

    private static void Strict(DelphiOptions options) => options.StrictValues = true;

    private static List<string> Warnings(Engine engine, string about) =>
        [.. engine.Logs.Lines.Where(line => line.Contains("arrive whole", StringComparison.Ordinal)
            && line.Contains(about, StringComparison.Ordinal))];

    private static void AssertSays(string message, Case each) =>
        Assert.All(each.Says, words => Assert.Contains(words, message, StringComparison.Ordinal));

    private static Case Of<T>(T value, params string[] says)
    {
        var name = $"{Guid.NewGuid():N}";
        return new(name, new(n => n.Then(name, _ => value).Map(_ => 1), name: name), says);
    }

    private interface IShape;

    private sealed record Case(string Name, Flow<int, int> Workflow, string[] Says);

    private sealed record Circle : IShape;

    private sealed record Parcel(IShape Shape);

    private sealed record Holder<T>(T Value);

    private record Payment(int Amount);

    private sealed record Refund(int Amount, string Reason) : Payment(Amount);

    [JsonDerivedType(typeof(Variant))]
    private record Unnamed;

    private sealed record Variant : Unnamed;

    private sealed class Counter
    {
        private int _count;

        public int Next() => ++_count;
    }

    private class Sized
    {
        public int Size { get; set; }
    }

    private sealed class Hiding : Sized
    {
        public new string Size { get; set; } = "";
    }

    private sealed class Page : List<int>
    {
        public int Total { get; set; }
    }

    private sealed class Misnamed(int seed)
    {
        public int Next() => seed + 1;
    }

    private sealed class Doubling(int size)
    {
        public int Size { get; } = size * 2;
    }

    private sealed class Forgetful
    {
        public Forgetful(int size) => GC.KeepAlive(size);

        public int Size { get; private set; }

        public Forgetful With(int size)
        {
            Size = size;
            return this;
        }
    }

    private sealed class Omitting
    {
        [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
        public string? Note { get; set; } = "none";
    }

    private sealed class Journal
    {
        private readonly List<string> _notes = [];

        public Journal Note(string note)
        {
            _notes.Add(note);
            return this;
        }
    }

    private sealed class Seen
    {
        private readonly List<int> _days = [];

        public IEnumerable<int> Days => _days.ToHashSet();

        public Seen Add(int day)
        {
            _days.Add(day);
            return this;
        }
    }

    private sealed class Link
    {
        public Link? Next { get; set; }

        public IEnumerable<Link> Others { get; set; } = [];
    }

    private sealed record Tally(IReadOnlyList<Payment> Payments, Dictionary<string, int> Counts)
    {
        private static int _made;

        public static int Made => _made;

        public int Number { get; init; } = Interlocked.Increment(ref _made);
    }
}
