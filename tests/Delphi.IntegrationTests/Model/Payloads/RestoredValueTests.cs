using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Collections.ObjectModel;
using System.Drawing;
using System.Globalization;
using System.Net;
using System.Numerics;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.IntegrationTests.Model.Payloads;

public sealed partial class RestoredValueTests
{
    [Fact]
    public Task State_arrives_however_it_is_declared() => AssertArriveAsync(
        Of(Account.Opened()), Of(new Savings(3)), Of(new Money(4.20m, "EUR")), Of<Money?>(new Money(1, "EUR")), Of(default(Money)),
        Of(Ticket.Issue("a", 2)), Of(new Torn("ab")), Of(new Captured(3, ["a"])), Of(new Loose([1, 2])), Of(new Overriding { Size = 2 }),
        Of(new { Inner = Account.Opened(), Pair = (1, new Money(2, "USD")) }), Of(new Maybe<Account>(Account.Opened())),
        Of(new Dictionary<string, Account[]> { ["a"] = [Account.Opened()] }), Of<Animal>(Dog.Named("Rex")));

    [Fact]
    public Task The_platforms_structs_and_collections_arrive_as_they_were() => AssertArriveAsync(
        Of(new Stack<int>([1, 2, 3])), Of(new ConcurrentStack<int>([1, 2, 3])), Of(ImmutableStack.Create(1, 2, 3)),
        Of<IImmutableStack<int>>(ImmutableStack.Create(1, 2)), Of(new ConcurrentBag<int> { 1, 2, 3 }),
        Of(new PriorityQueue<string, int>([("b", 2), ("a", 1)])), Of(new ReadOnlyCollection<int>([1, 2])),
        Of(new ReadOnlySet<int>(new HashSet<int> { 1 })),
        Of(new Dictionary<int, int> { [1] = 2 }.AsReadOnly()), Of(new Dictionary<int, int> { [1] = 2 }.ToFrozenDictionary()),
        Of<IReadOnlySet<int>>(new HashSet<int> { 1 }), Of(new ArraySegment<int>([1, 2, 3], 1, 2)), Of(new BitArray([true, false])),
        Of(new[,] { { 1, 2, 3 }, { 4, 5, 6 } }), Of(new[, ,] { { { "a" }, { "b" } } }), Of(BigInteger.Pow(-7, 99)), Of(new Complex(1, -2)),
        Of(new Vector4(1, 2, 3, 4)), Of(Matrix4x4.CreateTranslation(1, 2, 3)), Of(double.NaN), Of(new[] { float.NegativeInfinity }), Of(Half.NaN),
        Of(2..^3), Of(new Rune(0x1F600)), Of(new StringBuilder("text")), Of(IPAddress.Loopback), Of(IPEndPoint.Parse("[::1]:80")),
        Of(new Dictionary<IPAddress, IPNetwork> { [IPAddress.IPv6Loopback] = IPNetwork.Parse("192.0.2.0/24") }),
        Of(TimeZoneInfo.FindSystemTimeZoneById("Europe/Berlin")), Of(CultureInfo.InvariantCulture), Of(Color.Teal), Of(Color.FromArgb(1, 2, 3, 4)),
        Of(new Rectangle(1, 2, 3, 4)));

    [Fact]
    public Task A_collection_keeps_the_comparer_and_type_that_its_initializer_gives_it() =>
        AssertArriveAsync(Of(new Headers { Fixed = { ["a"] = 1 }, Settable = { "b" }, Distinct = { 1 } }));

    [Fact]
    public Task A_set_that_is_made_from_a_list_does_not_replace_the_list() =>
        AssertArriveAsync(Of(new Tagged { Tags = ["a", "a", "b"] }), Of(new Visits().Add(1).Add(1)));

    [Fact]
    public async Task What_a_constructor_subscribes_to_is_still_heard()
    {
        var flow = new Flow<Observing, string>(input => input.Then("see", each => each.Change()));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal("1 heard 1 rang 1", await engine.RunAsync(flow, new()));
        Assert.Equal("5,1 heard 2 rang 1", await engine.RunAsync(flow, new() { Items = { 5 } }));
        var sent = await engine.Client.StartAsync("flow", JsonElement.Parse("""{"items":[5],"heard":9}"""));
        Assert.Equal("5,1 heard 2 rang 1", (await sent.ResultAsync()).GetString());
    }

    [Fact]
    public async Task One_of_a_types_fixed_instances_arrives_as_itself()
    {
        var flow = new Flow<Tier[], Tier[]>(input => input.Then("keep", kept => kept));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.StrictValues = true);

        var arrived = await engine.RunAsync(flow, [Tier.Gold, Tier.Free, Tier.Custom("staff")]);

        Assert.Equal((Tier.Gold, Tier.Free, "staff"), (arrived[0], arrived[1], arrived[2].Name));
    }

    [Fact]
    public async Task A_collection_that_objects_share_is_never_filled()
    {
        var flow = new Flow<Sharing, string>(input => input.Then("join", sharing => string.Join(',', sharing.Items)));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.Client.StartAsync("flow", JsonElement.Parse("""{"items":["a"]}"""));

        Assert.Equal("a", (await run.ResultAsync()).GetString());
        Assert.Empty(new Sharing().Items);
    }

    [Fact]
    public async Task A_member_that_keeps_its_initial_value_keeps_what_json_could_not_carry()
    {
        var flow = new Flow<int, string>(n => n.Then("make", _ => new Preset()).Then("see", Dump.Of));
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal(Dump.Of(new Preset()), await engine.RunAsync(flow, 0));
    }

    [Fact]
    public async Task Restoring_writes_nothing_that_was_not_written_before()
    {
        var flow = new Flow<int, (Secretive, Stack<int>)>(n => n.Then("make", _ => (new Secretive().With("hunter2"), new Stack<int>([1, 2]))));
        await using var engine = await Engine.StartAsync(flow);

        var details = await (await engine.StartRunAsync(flow, 0)).UntilAsync(RunStatus.Completed);

        Assert.Equal("""{"item1":{"length":7},"item2":[2,1]}""", details.Output!.Value.GetRawText());
    }

    [Fact]
    public async Task What_the_user_ignores_or_converts_is_left_to_them()
    {
        var flow = new Flow<int, Chosen>(n => n.Then("make", _ => Chosen.Filled()));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.StrictValues = true);

        var arrived = await engine.RunAsync(flow, 0);

        Assert.Equal((0, 0, 0, "ABC"), (arrived.Ignored, arrived.Unread, arrived.Cached(), arrived.Shouted));
    }

    [Fact]
    public async Task Values_are_restored_under_the_users_own_options_and_generated_context()
    {
        var value = new Shelf { Rows = new Stack<int>([1, 2]), Names = Enumerable.Repeat("a", 2) }.Stocked();
        var flow = new Flow<Shelf, string>(input => input.Then("keep", kept => kept).Then("see", Dump.Of));
        Action<JsonSerializerOptions>[] changes =
        [
            json => json.TypeInfoResolver = ShelfJson.Default,
            json => json.PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
            json => json.ReferenceHandler = ReferenceHandler.Preserve,
            json => json.PreferredObjectCreationHandling = JsonObjectCreationHandling.Populate,
        ];

        await Assert.AllAsync(changes, async change =>
        {
            await using var engine = await Engine.StartAsync(
                [flow], configure: options => options.StrictValues = true, add: delphi => delphi.ConfigureJson(change));
            Assert.Equal(Dump.Of(value), await engine.RunAsync(flow, value));
        });
    }

    [Fact]
    public async Task A_stored_member_that_no_longer_fits_its_type_is_reported_and_does_not_stop_the_run()
    {
        var gate = new Signal<int>("go");
        var before = new Flow<int, int>(n => n.Then("make", _ => new { Total = "many" }).After(n.WaitFor(gate)).Then("see", _ => -1));
        var after = new Flow<int, int>(n => n.Then("make", _ => Account.Opened()).After(n.WaitFor(gate)).Then("see", account => account.Total));
        await using var old = await Engine.StartAsync(before);
        var run = await old.StartRunAsync(before, 0);
        await run.UntilAsync("make", StepStatus.Completed);
        await old.StopAsync();
        await using var engine = await Engine.StartAsync([after], old.Database);

        await engine.Client.Workflow(after).GetRun(run.Id).SignalAsync(gate, 1);

        Assert.Equal(0, await engine.Client.Workflow(after).GetRun(run.Id).ResultAsync());
        await engine.Logs.UntilAsync("Reading it back as Account throws JsonException");
    }

    // Each goes as a typed input and as a step's output.
    private static Sample Of<T>(T value)
    {
        var flow = new Flow<T, string>(input => input.Then("keep", kept => kept).Then("see", Dump.Of), name: $"{Guid.NewGuid()}");
        return new(flow, async engine => Assert.Equal(Dump.Of(value), await engine.RunAsync(flow, value)));
    }

    private static async Task AssertArriveAsync(params Sample[] samples)
    {
        await using var engine = await Engine.StartAsync([.. samples.Select(sample => sample.Workflow)]);

        await Assert.AllAsync(samples, sample => sample.CheckAsync(engine));

        Assert.DoesNotContain(engine.Logs.Lines, line => line.Contains("arrive whole", StringComparison.Ordinal));
    }

    private sealed record Sample(Workflow Workflow, Func<Engine, Task> CheckAsync);

    [JsonSerializable(typeof(Shelf))]
    private sealed partial class ShelfJson : JsonSerializerContext;

    private sealed class Shelf
    {
        public Stack<int> Rows { get; set; } = [];

        public IEnumerable<string> Names { get; set; } = [];

        public List<int> Codes { get; } = [];

        public int InStock { get; private set; }

        public Shelf Stocked()
        {
            Codes.Add(InStock = 4);
            return this;
        }
    }

    private sealed class Account
    {
        public readonly List<int> Marks = [];

        private readonly List<string> _lines = ["first"];
        private readonly Stack<int> _undo = new();
        private int _visits;
        private string? _token;

        public event EventHandler? Changed;

        public int Total { get; private set; }

        public string Owner { get; internal set; } = "";

        public Guid Id { get; } = Guid.NewGuid();

        public List<string> Items { get; } = [];

        public List<string> Tags { get; } = ["new"];

        public IReadOnlyList<string> Lines => _lines.AsReadOnly();

        public int[] Undo => _undo.ToArray();

        public int Visits => _visits;

        public string Token => _token ??= $"{Guid.NewGuid()}";

        public int Level { get; private set => field = Math.Max(value, 0); }

        public int Twice => Total * 2;

        public static Account Opened()
        {
            var account = new Account { Total = 42, Owner = "Ada", Items = { "a", "b" }, Tags = { "gold" }, Marks = { 1 }, Level = 2, _visits = 3 };
            account._lines.Add(account.Token);
            account._undo.Push(1);
            account._undo.Push(2);
            account.Changed?.Invoke(account, EventArgs.Empty);
            return account;
        }
    }

    private abstract class Entity
    {
        public int Version { get; private set; }

        public string? Note { get; protected set; }

        protected void Touch(int times) => Version += times;
    }

    private sealed class Savings : Entity
    {
        public Savings()
        {
        }

        public Savings(int times)
        {
            Touch(times);
            Note = "touched";
        }
    }

    private readonly struct Money(decimal amount, string? currency)
    {
        public decimal Amount { get; } = amount;

        public string? Currency => currency;
    }

    private sealed class Ticket
    {
        private readonly int _length;

        private Ticket(string code, int seat) => (Code, Seat, _length) = (code, seat, code.Length);

        public string Code { get; }

        public int Seat { get; }

        public static Ticket Issue(string code, int seat) => new(code, seat);

        public override string ToString() => $"{_length}";
    }

    private sealed class Torn
    {
        public Torn(string text) => Size = text.Length;

        public Torn(char[] letters) => Size = letters.Length;

        public int Size { get; }
    }

    private sealed class Captured(int count, List<string> names)
    {
        public int Count => count;

        public List<string> Names => names;
    }

    private sealed class Loose(IEnumerable<int> numbers)
    {
        public IReadOnlyList<int> Numbers { get; } = [.. numbers];
    }

    private class Sized
    {
        public virtual int Size { get; set; }
    }

    private sealed class Overriding : Sized
    {
        public override int Size { get; set; }
    }

    [JsonDerivedType(typeof(Dog), "dog")]
    private abstract class Animal
    {
        public string Name { get; protected set; } = "";
    }

    private sealed class Dog : Animal
    {
        private Dog()
        {
        }

        public static Dog Named(string name) => new() { Name = name };
    }

    private sealed class Headers
    {
        public Dictionary<string, int> Fixed { get; } = new(StringComparer.OrdinalIgnoreCase);

        public HashSet<string> Settable { get; set; } = new(StringComparer.OrdinalIgnoreCase);

        public ICollection<int> Distinct { get; } = new HashSet<int>();
    }

    private sealed class Tagged
    {
        private List<string> _tags = [];

        public List<string> Tags { get => _tags; set => _tags = value ?? []; }

        public HashSet<string> Distinct => _tags.ToHashSet();
    }

    private sealed class Visits
    {
        private readonly List<int> _days = [];

        public IReadOnlyList<int> All => _days;

        public SortedSet<int> Days => new(_days);

        public Visits Add(int day)
        {
            _days.Add(day);
            return this;
        }
    }

    private sealed class Bell
    {
        public event Action? Rang;

        public void Ring() => Rang?.Invoke();
    }

    private sealed class Observing
    {
        [JsonIgnore]
        private int _rang;

        public Observing()
        {
            Items.CollectionChanged += (_, change) => Heard += change.NewItems?.Count ?? 0;
            Bell.Rang += () => _rang++;
        }

        public int Heard { get; private set; }

        public ObservableCollection<int> Items { get; } = [];

        public Bell Bell { get; } = new();

        public string Change()
        {
            Items.Add(1);
            Bell.Ring();
            return $"{string.Join(',', Items)} heard {Heard} rang {_rang}";
        }
    }

    private sealed class Tier
    {
        public static readonly Tier Free = new("free");

        private Tier(string name) => Name = name;

        public static Tier Gold { get; } = new("gold");

        public string Name { get; }

        public static Tier Custom(string name) => new(name);
    }

    private sealed class Sharing
    {
        private static readonly List<string> None = [];

        public List<string> Items { get; } = None;
    }

    private sealed class Preset
    {
        public object Tag { get; } = 5;

        public IComparable Rank { get; } = 7;

        public Sized Size { get; } = new Overriding { Size = 1 };

        public Secretive Key { get; } = new Secretive().With("key");
    }

    private sealed class Secretive
    {
        private string _secret = "";

        public int Length => _secret.Length;

        public Secretive With(string secret)
        {
            _secret = secret;
            return this;
        }
    }

    private sealed class Chosen
    {
        [JsonIgnore]
        private int _cached;

        [JsonIgnore]
        public int Ignored { get; private set; }

        [JsonIgnore(Condition = JsonIgnoreCondition.WhenReading)]
        public int Unread { get; private set; }

        [JsonConverter(typeof(Shouting))]
        public string Shouted { get; private set; } = "";

        public static Chosen Filled() => new() { _cached = 1, Ignored = 2, Unread = 3, Shouted = "abc" };

        public int Cached() => _cached;
    }

    private sealed class Shouting : JsonConverter<string>
    {
        public override string Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) => reader.GetString()!;

        public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options) =>
            writer.WriteStringValue(value.ToUpperInvariant());
    }
}
