using System.Globalization;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.IntegrationTests.Agents;

/// <summary>Every test runs <c>fake-claude</c>, never the real program.</summary>
public sealed class ClaudeCodeTests : IDisposable
{
    private const string Success = """
        {"type":"result","subtype":"success","is_error":false,"result":"Fixed.","session_id":"s-1","num_turns":3,"total_cost_usd":0.25,
        "usage":{"input_tokens":1,"output_tokens":20,"cache_creation_input_tokens":300,"cache_read_input_tokens":4000}}
        """;

    private const string Spoke = """{"type":"assistant","message":{"id":"m1","usage":{"input_tokens":5,"output_tokens":2}}}""";

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("delphi-claude-");

    private ClaudeCodeOptions Fake => new()
    {
        Program = Path.Join(Repository.Root, "tests/Delphi.IntegrationTests/Agents/fake-claude"),
        Environment = new Dictionary<string, string?> { ["FAKE_CLAUDE"] = _folder.FullName, ["HOME"] = null },
    };

    [Fact]
    public async Task The_prompt_goes_to_standard_input_and_each_option_is_one_argument_that_no_shell_reads()
    {
        var prompt = "--help; $(touch owned) `touch owned` é\n" + new string('x', 300_000);
        Script("cat > prompt; echo \"${HOME-none} ${ConnectionStrings__ForClaudeTest-none}\" > environment", Print(Success));
        Environment.SetEnvironmentVariable("ConnectionStrings__ForClaudeTest", "secret");
        var flow = Running<string>(prompt, Fake with
        {
            WorkingDirectory = _folder.CreateSubdirectory("work here").FullName,
            AdditionalDirectories = ["../a b"],
            Model = "sonnet",
            MaxTurns = 7,
            MaxCostUsd = 1.5m,
            Tools = ["Read", "Bash"],
            AllowedTools = ["Read", "Bash(git diff *)"],
            DisallowedTools = ["--version"],
            PermissionMode = "plan",
            Instructions = "Say \"$HOME\";\ntouch owned",
            Resume = "s-0",
            AdditionalArguments = ["--bare"],
        });
        await using var engine = await Engine.StartAsync(flow);

        await engine.RunAsync(flow, 0);

        string[] arguments =
        [
            "--print", "--output-format=stream-json", "--verbose", "--include-partial-messages", "--model=sonnet", "--max-turns=7",
            "--max-budget-usd=1.5", "--permission-mode=plan", "--append-system-prompt=Say \"$HOME\";\ntouch owned", "--resume=s-0",
            "--tools=Read,Bash", "--allowedTools=Read", "--allowedTools=Bash(git diff *)", "--disallowedTools=--version", "--add-dir=../a b",
            "--bare",
        ];
        Assert.Equal(arguments, Arguments());
        Assert.Equal((prompt, "none none\n"), (Read("prompt"), Read("environment")));
        Assert.EndsWith("/work here\n", Read("directory"));
        Assert.Empty(_folder.GetFiles("owned", SearchOption.AllDirectories));
    }

    [Fact]
    public async Task Streamed_text_reaches_the_run_and_a_retry_does_not_run_the_program_again()
    {
        Script(Print("""{"type":"system","subtype":"init"}""", "A hook's own line", Delta("Fix"), Delta(@"ed \ud83d"), Spoke, Success));
        var flow = new Flow<int, ClaudeCodeResult<string>>(n => n.Then("code", async (_, step) =>
            await step.RunClaudeCodeAsync<string>("Fix it.", Fake) is var result && step.Attempt == 1 ? throw new TimeoutException() : result));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 0);

        Assert.Equal(new("Fixed.", "s-1", 3, 4321, 0.25m), await run.ResultAsync());
        Assert.Equal(["Fix", "ed \uFFFD"], (await run.Stream<string>("tokens").ReadAsync()).Items.Select(item => item.Value));
        var details = await run.GetAsync();
        Assert.Equal((2, 4321, 0.25m, "\n"), (details.Step("code").Attempts, details.Usage.Tokens, details.Usage.Cost, Read("calls")));

        static string Delta(string text) =>
            """{"type":"stream_event","event":{"type":"content_block_delta","delta":{"type":"text_delta","text":"?"}}}""".Replace("?", text);
    }

    [Theory]
    [InlineData("{0}")]
    [InlineData("[{{\"type\":\"system\"}},{0}]")]
    public async Task A_typed_answer_is_read_from_plain_JSON_output_and_the_tokens_of_subagents_count(string shape)
    {
        const string Result = """
            {"type":"result","subtype":"success","result":"","structured_output":{"file":"a.cs","line":7},"usage":{"input_tokens":1},
            "modelUsage":{"large":{"inputTokens":1,"outputTokens":20},"small":{"cacheReadInputTokens":300,"cacheCreationInputTokens":4000}}}
            """;
        Script(Print(string.Format(CultureInfo.InvariantCulture, shape, Result)));
        var flow = Running<Finding>("Find it.", Fake with { Stream = null });
        await using var engine = await Engine.StartAsync(flow);

        var result = await engine.RunAsync(flow, 0);

        Assert.Equal((new Finding("a.cs", 7), 4321), (result.Answer, result.Tokens));
        Assert.StartsWith("""--json-schema={"type":"object","properties":{"file":""", Assert.Single(Arguments()[3..]));
    }

    [Fact]
    public async Task A_failure_is_named_and_paid_for_and_is_retried_unless_a_limit_caused_it()
    {
        (string Script, string Error, int Attempts, long Tokens)[] cases =
        [
            (Ended("error_max_turns"), "reached a limit: error_max_turns", 1, 10),
            (Ended("error_max_budget_usd"), "reached a limit: error_max_budget_usd", 1, 10),
            (Ended("error_during_execution", ""","errors":["Disk full"]"""), "failed: error_during_execution: Disk full", 2, 20),
            (Ended("success", ""","is_error":true,"result":"Invalid API key" """), "failed: Invalid API key", 2, 20),
            (Ended("success"), "no structured_output", 2, 20),
            (Ended("success", ""","structured_output":{"file":1}"""), "Claude Code's answer", 2, 20),
            ($"{Print(Spoke, Spoke)}\necho 'unknown option' >&2; exit 3", "exited with code 3 and no result. unknown option", 2, 14),
        ];

        // Longer than a pipe holds, and never read.
        var flow = Running<Finding>(new string('x', 300_000), Fake);
        await using var engine = await Engine.StartAsync(flow);

        foreach (var (script, error, attempts, tokens) in cases)
        {
            Script(script);
            var run = await engine.StartRunAsync(flow, 0);

            Assert.Contains(error, (await run.FailureAsync()).Error);
            var details = await run.GetAsync();
            Assert.Equal((attempts, tokens), (details.Step("code").Attempts, details.Usage.Tokens));
        }

        static string Ended(string subtype, string more = "") =>
            Print($$"""{"type":"result","usage":{"input_tokens":10},"subtype":"{{subtype}}"{{more}} }""");
    }

    [Fact]
    public async Task A_program_that_cannot_or_must_not_be_started_is_named()
    {
        (ClaudeCodeOptions Options, string Error)[] cases =
        [
            (Fake with { Program = Path.Join(_folder.FullName, "missing") }, "could not be started"),
            (Fake with { WorkingDirectory = Path.Join(_folder.FullName, "missing") }, "could not be started"),
            (Fake with { Program = Path.Join(_folder.FullName, "fake.cmd") }, "would be run by a shell"),
            (Fake with { MaxTurns = 0 }, "must be positive"),
            (Fake with { MaxCostUsd = 0 }, "must be positive"),
        ];
        var flow = new Flow<int, ClaudeCodeResult<string>>(n =>
            n.Then("code", (i, step) => step.RunClaudeCodeAsync<string>("Go.", cases[i].Options)));
        await using var engine = await Engine.StartAsync(flow);

        foreach (var (index, (_, error)) in cases.Index())
        {
            Assert.Contains(error, (await (await engine.StartRunAsync(flow, index)).FailureAsync()).Error);
        }

        Assert.Empty(_folder.GetFiles());
    }

    [Fact]
    public async Task Cancelling_the_run_kills_the_program_and_its_descendants_and_counts_what_it_had_used()
    {
        Script(Print(Spoke), """trap '' TERM INT; sh -c 'sleep 200 & echo $PPID $$ $! > draft; mv draft pids; wait' & wait""");
        var flow = Running<string>("Work for ever.", Fake);
        await using var engine = await Engine.StartAsync(flow);
        var run = await engine.StartRunAsync(flow, 0);
        await Wait.UntilAsync(() => _folder.GetFiles("pids").Length > 0, "the program to start a grandchild");
        var tree = Read("pids").Trim().Split(' ');
        Assert.Equal(3, tree.Count(IsRunning));

        await run.CancelAsync();

        Assert.Equal(7, (await run.UntilAsync(RunStatus.Cancelled)).Usage.Tokens);
        await Wait.UntilAsync(() => !tree.Any(IsRunning), "the whole tree to end");
    }

    [Fact]
    public async Task Something_that_the_program_leaves_running_does_not_hold_up_the_step()
    {
        Script(Print(Success), "(for i in $(seq 1000); do [ -f script ] || break; sleep 0.2; done) &");
        var flow = Running<string>("Start a server.", Fake);
        await using var engine = await Engine.StartAsync(flow);

        Assert.Equal("Fixed.", (await engine.RunAsync(flow, 0)).Answer);
    }

    [Theory]
    [InlineData("2.1.277", "", 3000, "0.35", 2000, "0.1")]
    [InlineData("2.1.300", ""","model_usage_since_last_result":{"large":{"inputTokens":1900,"costUSD":0.09}}""", 3000, "0.35", 1900, "0.09")]
    [InlineData("2.1.276", "", 3000, "0.35", 3000, "0.35")]
    public async Task A_resumed_session_counts_only_what_it_adds(string version, string more, int total, string cost, int tokens, string added)
    {
        var session = Guid.NewGuid().ToString();
        Script(
            Print($$"""{"type":"system","subtype":"init","claude_code_version":"{{version}}"}"""),
            "if grep -q resume arguments; then",
            Print(Totals(session, own: 1500, total, cost, more)),
            "else",
            Print(Totals(session, own: 1000, 1000, "0.25")),
            "fi");
        var flow = new Flow<int, ClaudeCodeResult<string>>(n => n
            .Then("begin", (_, step) => step.RunClaudeCodeAsync<string>("Begin.", Fake))
            .Then("go_on", (first, step) => step.RunClaudeCodeAsync<string>("Go on.", Fake with { Resume = first.SessionId })));
        await using var engine = await Engine.StartAsync(flow);

        var run = await engine.StartRunAsync(flow, 0);

        var (result, usage, addedCost) = (await run.ResultAsync(), (await run.GetAsync()).Usage, decimal.Parse(added, CultureInfo.InvariantCulture));
        Assert.Equal((tokens, addedCost), (result.Tokens, result.CostUsd));
        Assert.Equal((1000 + tokens, 0.25m + addedCost), (usage.Tokens, usage.Cost));
    }

    [Theory]
    [InlineData("--continue")]
    [InlineData("--resume=begun-elsewhere")]
    public async Task A_session_whose_earlier_totals_are_unknown_is_charged_its_share(string argument)
    {
        Script(Print(Totals(Guid.NewGuid().ToString(), own: 1000, total: 4000, "2")));
        var flow = Running<string>("Go on.", Fake with { AdditionalArguments = [argument] });
        await using var engine = await Engine.StartAsync(flow);

        var result = await engine.RunAsync(flow, 0);

        Assert.Equal((1000, 0.5m), (result.Tokens, result.CostUsd));
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private static Flow<int, ClaudeCodeResult<T>> Running<T>(string prompt, ClaudeCodeOptions options) =>
        new(n => n.Then("code", (_, step) => step.RunClaudeCodeAsync<T>(prompt, options), step => step.Retry(1)));

    private static string Totals(string session, int own, int total, string cost, string more = "") => $$"""
        {"type":"result","subtype":"success","result":"Done.","session_id":"{{session}}","total_cost_usd":{{cost}},
        "usage":{"input_tokens":{{own}} },"modelUsage":{"large":{"inputTokens":{{total}} } }{{more}} }
        """;

    private static string Print(params string[] messages) =>
        $"cat <<'END'\n{string.Join('\n', messages.Select(message => message.ReplaceLineEndings("")))}\nEND";

    // An orphan that nobody has reaped yet is still listed, as a zombie.
    private static bool IsRunning(string id)
    {
        try
        {
            return !File.ReadAllText($"/proc/{id}/stat").Contains(") Z ", StringComparison.Ordinal);
        }
        catch (IOException)
        {
            return false;
        }
    }

    private void Script(params string[] lines) => File.WriteAllLines(Path.Join(_folder.FullName, "script"), lines);

    private string Read(string file) => File.ReadAllText(Path.Join(_folder.FullName, file));

    private string[] Arguments() => Read("arguments").Split('\0')[..^1];

    private sealed record Finding(string File, int Line);
}
