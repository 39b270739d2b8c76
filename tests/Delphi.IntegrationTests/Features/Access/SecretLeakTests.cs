using System.Net;
using System.Text.Json;
using System.Text.Json.Serialization;
using Delphi.IntegrationTests.Agents;
using Delphi.IntegrationTests.AspNetCore.Dashboard;
using Delphi.IntegrationTests.Features.RemoteWorkers;

namespace Delphi.IntegrationTests.Features.Access;

/// <summary>Sends a sensitive value along each path that values take, and then reads all that a reader can.</summary>
public sealed class SecretLeakTests(SecretLeakTests.Fixture fixture) : IClassFixture<SecretLeakTests.Fixture>
{
    private const string Secret = "s3cr3t-7731";
    private const string Given = $$"""{"secret":"{{Secret}}"}""";
    private const string Masked = """{"secret":"[redacted]"}""";

    private static readonly Token Minted = new(Secret);
    private static readonly Signal<JsonElement> Untyped = new("untyped");
    private static readonly Signal<Token> Typed = new("typed");

    private static readonly Dictionary<string, Func<Node<int>, Node<int>>> Shown = new()
    {
        ["child"] = n => n.ThenWorkflow<Mint, Token>().Map(_ => 0),
        ["grandchild"] = n => n.ThenWorkflow<Relay, Token>().Map(_ => 0),
        ["child_as_object"] = n => n.ThenWorkflow<MintObject, object>().Map(_ => 0),
        ["object_to_child"] = n => n.Map(_ => (object)Minted).ThenWorkflow<Swallow, int>(),
        ["object"] = n => n.Then<object>("mint", _ => Minted).Map(_ => 0),
        ["object_that_nothing_reads"] = n => n.After(n.Then<object>("mint", _ => Minted)),
        ["json_element"] = n => n.Then("mint", _ => JsonSerializer.SerializeToElement(Minted, JsonSerializerOptions.Web)).Map(_ => 0),
        ["json_node"] = n => n.Then("mint", _ => JsonSerializer.SerializeToNode(Minted, JsonSerializerOptions.Web)).Map(_ => 0),
        ["dictionary"] = n => n.Then("mint", _ => new Bag(new() { ["token"] = Minted })).Map(_ => 0),
        ["join"] = n => Joins.Both(n.ThenWorkflow<Mint, Token>(), n).Then("both", pair => pair).Map(_ => 0),
        ["maybe"] = n => n.If("yes", _ => true, yes => yes.ThenWorkflow<Mint, Token>()).Then("keep", maybe => maybe).Map(_ => 0),
        ["fan_out"] = n => n.ForEach(_ => (int[])[1, 2]).Try("mint", (_, _) => Task.FromResult<object>(Minted)).Map(_ => 0),
        ["loop"] = n => n.Map(_ => (object)0).Loop("again", pass => pass.Map(_ => (object)Minted), _ => true).Map(_ => 0),
        ["derived"] = n => n.Then<Credential>("mint", _ => new Password(Secret)).Map(_ => 0),
        ["renamed"] = n => n.Then("mint", _ => new Renamed(Secret)).Map(_ => 0),
        ["backing_field"] = n => n.Then("mint", _ => new Backed(Secret)).Map(_ => 0),
        ["private_field"] = n => n.Then("mint", _ => new Vault(Secret)).Map(_ => 0),
        ["private_field_in_stream"] = n => n.Do("write", (_, step) => step.Stream<Safe<string>>("log").WriteAsync(new(Secret))),
        ["stream"] = n => n.Do("write", (_, step) => step.Stream<Token>("log").WriteAsync(Minted)),
        ["action"] = n => n.Do("call", (_, step) => step.CallAsync("vault", "mint", _ => Task.FromResult(Minted))),
    };

    private static readonly Dictionary<string, Func<Node<int>, Node<int>>> Quoted = new()
    {
        ["error_after_child"] = n => n.ThenWorkflow<Mint, Token>().Map(token => token.Secret).Then<int>("fail", Refuse),
        ["error_after_object"] = n => n.ThenWorkflow<MintObject, object>().Then<int>("fail", Refuse),
        ["error_in_child"] = n => n.Map(_ => (object)Minted).ThenWorkflow<Choke, int>(),
        ["error_after_mapping"] = n => n.Map(_ => Minted).Then<int>("fail", Refuse),
        ["error_in_mapping"] = n => n.ThenWorkflow<Mint, Token>().Map(Refuse).Then("never", x => x),
        ["error_after_checkpoint"] = n =>
            n.Then("fail", async (_, step) => Refuse(await step.CheckpointAsync("mint", () => Task.FromResult(Minted)))),
        ["error_after_action"] = n => n.Then("fail", async (_, step) => Refuse(await step.CallAsync("vault", "mint", _ => Task.FromResult(Minted)))),
        ["error_after_heartbeat"] = n => n.Then("fail", async (_, step) =>
        {
            await (step.Attempt == 1 ? step.HeartbeatAsync(Minted) : Task.CompletedTask);
            return step.Attempt == 1 ? throw new TimeoutException($"No {Secret}.") : Refuse((await step.GetHeartbeatAsync<Token>()).Value);
        }),
    };

    private readonly KestrelApi _api = (KestrelApi)fixture.Api;

    public static TheoryData<string> Workflows => [.. Shown.Keys, .. Quoted.Keys];

    [Theory]
    [MemberData(nameof(Workflows))]
    public async Task No_reader_sees_it(string workflow)
    {
        var run = await _api.StartRunAsync("acme", workflow, "0");
        await _api.UntilAsync(run, Shown.ContainsKey(workflow) ? "COMPLETED" : "FAILED");

        await AssertHiddenAsync(run);
    }

    [Fact]
    public async Task Nor_in_a_prompt_a_signal_or_a_fork()
    {
        var run = await _api.StartRunAsync("acme", "waits", "0");
        await Wait.UntilAsync(async () => (await _api.GetAsync(run)).Body.Contains("Is it", StringComparison.Ordinal), "the prompt");
        Assert.Contains("Is it [redacted]?", (await _api.GetAsync("tenants/acme/questions")).Body);
        (await _api.PostAsync($"{run}/steps/ask/input", "1")).Is(HttpStatusCode.OK);
        (await _api.PostAsync($"{run}/signals/untyped", Given)).Is(HttpStatusCode.Accepted);
        await _api.UntilAsync(run);

        var fork = (await _api.PostAsync($"{run}/fork", """{"step":"last"}""")).Is(HttpStatusCode.Accepted).Location;

        await _api.UntilAsync(fork);
        await AssertHiddenAsync(run);
        await AssertHiddenAsync(fork);
    }

    [Fact]
    public async Task Nor_in_an_event()
    {
        await _api.UntilAsync(await _api.StartRunAsync("acme", "echo", "0"));
        var id = (await _api.PostAsync("tenants/acme/events", $$"""{"type":"minted","payload":{{Given}}}""")).Text("eventId");

        foreach (var host in (ApiHost[])[_api, fixture.WithoutCode])
        {
            Assert.Equal(Masked, (await host.GetAsync($"tenants/acme/events/{id}"))["payload"].GetRawText());
            Assert.DoesNotContain(Secret, (await host.GetAsync("tenants/acme/events")).Body);
        }
    }

    [Fact]
    public async Task Nor_in_a_run_whose_stored_definition_does_not_name_the_field()
    {
        await using var api = await KestrelApi.StartAsync(AddWorkflows);
        var database = await api.AddTenantAsync("acme");
        var run = await api.StartRunAsync("acme", "child", "0");
        await api.UntilAsync(run);

        // As release 1 stored it.
        await Sql.ExecuteAsync(database, """
            INSERT INTO delphi.definitions (tenant, id, workflow, version, snapshot)
            SELECT tenant, 1, workflow, version, (snapshot::jsonb - 'sensitive')::text FROM delphi.definitions WHERE workflow = 'child';
            UPDATE delphi.runs SET definition = 1 WHERE workflow = 'child'
            """);

        await using var withoutCode = await KestrelApi.StartAsync(platform: api.Platform);
        Assert.Equal(Masked, (await api.GetAsync(run))["steps"][0].GetProperty("output").GetRawText());
        Assert.Equal(Masked, (await withoutCode.GetAsync(run))["steps"][0].GetProperty("output").GetRawText());
    }

    [Fact]
    public async Task A_field_of_that_name_is_shown_where_its_type_does_not_mark_it()
    {
        var run = await _api.UntilAsync(await _api.StartRunAsync("acme", "plain", Given));

        Assert.Equal((Given, Given), (run["input"].GetRawText(), run["output"].GetRawText()));
    }

    [Fact]
    public async Task Nor_in_the_error_of_a_remote_step()
    {
        var flow = new LocalFlow<int, int>(n => n.Then(
            "fail",
            async (_, step) => Refuse((await step.CheckpointAsync("mint", () => Task.FromResult(Minted)), await step.CallAsync(
                "vault", "mint", _ => Task.FromResult(new Token("other-5512"))))),
            step => step.RequireLabels("gpu")));
        await using var app = await RemoteWorkerApp.StartAsync(flow);
        var worker = await app.AddWorkerAsync();

        var error = (await (await app.StartRunAsync(flow, 0)).FailureAsync()).Error;

        Assert.Contains("[redacted]", error);
        Assert.DoesNotMatch($"{Secret}|other-5512", error + string.Concat(worker.Logs.Lines));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Nor_in_the_error_of_a_step_whose_input_could_not_have_been_stored_whole(bool strict)
    {
        var flow = new LocalFlow<int, int>(n => n.Map(_ => (Minted, (object)5)).Then<int>("fail", Refuse));
        await using var engine = await Engine.StartAsync([flow], configure: options => options.StrictValues = strict);

        var error = (await (await engine.StartRunAsync(flow, 0)).FailureAsync()).Error;

        Assert.Contains("[redacted]", error);
        Assert.DoesNotContain(engine.Logs.Lines, line => line.Contains("arrive whole", StringComparison.Ordinal));
    }

    [Fact]
    public async Task Nor_in_what_a_model_streams()
    {
        using var model = new FakeModel(["It is s3c", "r3t-77", "31, not s3", "cond."], ["{\"secret\":", "\"made-up-4410\"}"]);
        var flow = new LocalFlow<Token, Token>(token => token.Then("ask", async (given, step) =>
        {
            await step.AskModelAsync<string>($"Repeat {given.Secret}.");
            return await step.AskModelAsync<Token>("Make one up.");
        }));
        await using var engine = await model.HostAsync(flow);

        var run = await engine.StartRunAsync(flow, Minted);

        Assert.Equal("made-up-4410", (await run.ResultAsync()).Secret);
        var streamed = string.Concat((await run.Stream<string>("tokens").ReadAsync()).Items.Select(item => item.Value));
        Assert.Equal($"It is [redacted], not s3cond.{Masked}", streamed);
    }

    [Theory]
    [InlineData("s3cr3t", "s3cr3t-7731", "Use s3cr3t|-7731 or s3cr3t", "Use [redacted] or [redacted]")]
    [InlineData("s3cr3t-77", "7731-more", "Use s3cr3t-77|, then.", "Use [redacted], then.")]
    public async Task Nor_when_one_secret_begins_as_another_does_or_ends(string first, string second, string pieces, string shown)
    {
        using var model = new FakeModel(pieces.Split('|'));
        var flow = new LocalFlow<Token[], string>(tokens => tokens.Then("ask", (_, step) => step.AskModelAsync<string>("Repeat them.")));
        await using var engine = await model.HostAsync(flow);

        var run = await engine.StartRunAsync(flow, [new(first), new(second)]);

        await run.ResultAsync();
        Assert.Equal(shown, string.Concat((await run.Stream<string>("tokens").ReadAsync()).Items.Select(item => item.Value)));
    }

    [Theory]
    [InlineData("workflows/typed/runs", Masked)]
    [InlineData("workflows/typed/runs/batch", $$"""{"items":[{"input":{{Masked}}}]}""")]
    [InlineData("events", $$"""{"type":"minted","payload":{{Masked}}}""")]
    [InlineData("actions/00000000-0000-0000-0000-000000000001/resolve", $$"""{"done":true,"result":{{Masked}}}""")]
    [InlineData("RUN/signals/typed", Masked)]
    [InlineData("RUN/steps/ask/input", Masked)]
    public async Task A_value_that_was_read_redacted_is_refused_when_it_is_sent_back(string path, string body)
    {
        var run = await _api.StartRunAsync("acme", "typed", Given);

        var reply = await _api.PostAsync(path.StartsWith("RUN", StringComparison.Ordinal) ? run + path[3..] : $"tenants/acme/{path}", body);

        reply.IsProblem(HttpStatusCode.BadRequest, "'secret'", "[redacted]");
    }

    [Fact]
    public async Task So_is_one_that_is_pasted_into_the_dashboard()
    {
        using var visitor = new DashboardClient(new(_api.Http.BaseAddress!, "dashboard/"));
        await visitor.SignInAsync(ApiHost.AdminKey);

        (await visitor.SubmitAsync("tenants/acme/workflows", ("workflow", "typed"), ("json", Masked))).Is(HttpStatusCode.BadRequest);
        (await visitor.SubmitAsync($"tenants/acme/actions/{Guid.NewGuid()}/resolve", ("outcome", "done"), ("result", Masked)))
            .Is(HttpStatusCode.BadRequest);
    }

    private static int Refuse<T>(T value) => throw new NonRetryableException($"No {value}.");

    private static void AddWorkflows(DelphiBuilder delphi)
    {
        delphi.AddWorkflow<Mint>().AddWorkflow<Relay>().AddWorkflow<MintObject>().AddWorkflow<Swallow>().AddWorkflow<Choke>();
        foreach (var (name, define) in Shown.Concat(Quoted))
        {
            delphi.AddWorkflow(new LocalFlow<int, int>(define, name: name));
        }

        delphi.AddWorkflow(new LocalFlow<Plain, Plain>(plain => plain.Do("nothing", (_, _) => Task.CompletedTask), name: "plain"));
        delphi.AddWorkflow(new LocalFlow<Token, Token>(token => token.Ask<Token>("ask", _ => "Which?").WaitFor(Typed), name: "typed"));
        delphi.AddWorkflow(new LocalFlow<int, int>(
            n => n.ThenWorkflow<Mint, Token>().Map(token => token.Secret).Ask<int>("ask", secret => $"Is it {secret}?")
                .WaitFor(Untyped).Then("last", _ => 0),
            name: "waits"));
    }

    /// <summary>Reads a run and its relatives by every route and page, on a host with the code and on one without.</summary>
    private async Task AssertHiddenAsync(string run)
    {
        var details = await _api.GetAsync(run);
        var children = (await _api.GetAsync("tenants/acme/runs?limit=1000"))["items"].EnumerateArray()
            .Where(other => other.GetProperty("traceId").GetString() == details.Text("traceId"))
            .Select(other => $"tenants/acme/runs/{other.GetProperty("runId")}");
        var actions = (await _api.GetAsync("tenants/acme/actions"))["items"].EnumerateArray()
            .Where(action => action.GetProperty("runId").GetGuid() == details["runId"].GetGuid())
            .Select(action => $"tenants/acme/actions/{action.GetProperty("actionId")}");
        string[] steps = [.. details["steps"].EnumerateArray().Select(step => $"?step={step.GetProperty("name")}")];
        string[] routes = ["", "/history", "/events", "/graph", "/streams/log", "/streams/log/events"];
        string[] pages = ["", "/json", "?view=history", "?view=streams", "?view=trace", .. steps];
        string[] paths =
        [
            .. children.SelectMany(each => routes.Select(route => each + route).Concat(pages.Select(page => $"dashboard/{each}{page}"))),
            .. actions.SelectMany(each => (string[])[each, $"{each}/audit", $"dashboard/{each}"]),
        ];
        foreach (var host in (ApiHost[])[_api, fixture.WithoutCode])
        {
            var bodies = await Task.WhenAll(paths.Select(async path => (Path: path, (await host.GetAsync(path)).Is(HttpStatusCode.OK).Body)));
            Assert.Empty(bodies.Where(each => each.Body.Contains(Secret, StringComparison.Ordinal)).Select(each => each.Path));
            Assert.Contains(bodies, each => each.Body.Contains("[redacted]", StringComparison.Ordinal));
        }

        Assert.DoesNotContain(_api.Logs.Lines, line => line.Contains(Secret, StringComparison.Ordinal)
            && line.Contains(details.Text("runId")!, StringComparison.Ordinal));
    }

    public interface IHasPin
    {
        [Sensitive]
        string Pin { get; }
    }

    public sealed record Token([Sensitive] string Secret);

    public sealed record Plain(string Secret);

    public sealed record Bag(Dictionary<string, object> Items);

    public sealed record Renamed([property: JsonPropertyName("p_i_n")] string Pin) : IHasPin;

    public sealed record Backed([field: Sensitive] string Combination);

    public sealed class Vault(string given)
    {
        [Sensitive]
        private readonly string _passcode = given;

        public string Passcode => _passcode;
    }

    public sealed class Safe<T>(T given)
    {
        [Sensitive]
        private readonly T _contents = given;

        [Sensitive]
        private readonly List<T> _copies = [given];

        public T Valuables => _contents;

        public IReadOnlyList<T> Spares => _copies;
    }

    [JsonDerivedType(typeof(Password), "password")]
    public abstract record Credential;

    public sealed record Password([Sensitive] string Phrase) : Credential;

    public sealed class Fixture : ApiFixture, IAsyncDisposable
    {
        public ApiHost WithoutCode { get; private set; } = null!;

        async ValueTask IAsyncDisposable.DisposeAsync()
        {
            await WithoutCode.DisposeAsync();
            await DisposeAsync();
        }

        protected override async Task<ApiHost> StartAsync()
        {
            var api = await KestrelApi.StartAsync(AddWorkflows);
            WithoutCode = await KestrelApi.StartAsync(
                delphi => delphi.Configure(options => (options.ClientOnly, options.Dispatch.Hints) = (true, HintTransport.None)), api.Platform);
            return api;
        }
    }

    private sealed class Mint : Workflow<int, Token>
    {
        protected override Node<Token> Define(Node<int> input) => input.Then("mint", _ => Minted);
    }

    private sealed class Relay : Workflow<int, Token>
    {
        protected override Node<Token> Define(Node<int> input) => input.ThenWorkflow<Mint, Token>();
    }

    private sealed class MintObject : Workflow<int, object>
    {
        protected override Node<object> Define(Node<int> input) => input.Then<object>("mint", _ => Minted);
    }

    private sealed class Swallow : Workflow<object, int>
    {
        protected override Node<int> Define(Node<object> input) => input.Then("swallow", _ => 0);
    }

    private sealed class Choke : Workflow<object, int>
    {
        protected override Node<int> Define(Node<object> input) => input.Then<int>("choke", Refuse);
    }
}
