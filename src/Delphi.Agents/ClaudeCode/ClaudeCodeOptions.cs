using System.Globalization;

namespace Delphi;

/// <summary>How the <c>claude</c> program is run.</summary>
public sealed record ClaudeCodeOptions
{
    /// <summary>The program's name or path. <c>claude</c> by default.</summary>
    public string Program { get; init; } = "claude";

    /// <summary>The directory that it works in; the host's own by default.</summary>
    public string? WorkingDirectory { get; init; }

    /// <summary>Further directories that it may use.</summary>
    public IReadOnlyList<string> AdditionalDirectories { get; init; } = [];

    /// <summary>The model's alias or full name.</summary>
    public string? Model { get; init; }

    /// <summary>The most turns that it may take.</summary>
    public int? MaxTurns { get; init; }

    /// <summary>The most that one attempt may spend, in US dollars.</summary>
    public decimal? MaxCostUsd { get; init; }

    /// <summary>The only built-in tools that it has, such as <c>Read</c> and <c>Grep</c>. All of them if null.</summary>
    public IReadOnlyList<string>? Tools { get; init; }

    /// <summary>The tools that it may use without asking, such as <c>Read</c> or <c>Bash(git diff *)</c>.</summary>
    public IReadOnlyList<string> AllowedTools { get; init; } = [];

    /// <summary>The tools that it may not use.</summary>
    public IReadOnlyList<string> DisallowedTools { get; init; } = [];

    /// <summary>Its permission mode, such as <c>acceptEdits</c> or <c>plan</c>.</summary>
    public string? PermissionMode { get; init; }

    /// <summary>Text to add to its system prompt.</summary>
    public string? Instructions { get; init; }

    /// <summary>The id of an earlier session to carry on. Sessions are kept on the machine that ran them.</summary>
    public string? Resume { get; init; }

    /// <summary>Further arguments, such as <c>--bare</c>, passed as they are.</summary>
    public IReadOnlyList<string> AdditionalArguments { get; init; } = [];

    /// <summary>Changes to the environment that it inherits, which lacks Delphi's settings and connection strings. Null removes a variable.</summary>
    public IReadOnlyDictionary<string, string?> Environment { get; init; } = new Dictionary<string, string?>();

    /// <summary>The run's stream that gets its text as it comes; null for none. <c>tokens</c> by default.</summary>
    public string? Stream { get; init; } = "tokens";

    internal bool ResumesSession =>
        Resume is not null || AdditionalArguments.Any(argument => argument.Split('=')[0] is "--resume" or "-r" or "--continue" or "-c");

    /// <summary>Each value is joined to its flag, so that none can be taken for a flag itself.</summary>
    internal IEnumerable<string> Arguments(string? schema)
    {
        if (MaxTurns < 1 || MaxCostUsd <= 0)
        {
            throw new NonRetryableException("Claude Code's MaxTurns and MaxCostUsd must be positive.");
        }

        (string Flag, string? Value)[] given =
        [
            ("model", Model),
            ("max-turns", MaxTurns?.ToString(CultureInfo.InvariantCulture)),
            ("max-budget-usd", MaxCostUsd?.ToString(CultureInfo.InvariantCulture)),
            ("permission-mode", PermissionMode),
            ("append-system-prompt", Instructions),
            ("resume", Resume),
            ("json-schema", schema),
            ("tools", Tools is null ? null : string.Join(',', Tools)),
            .. AllowedTools.Select(tool => ("allowedTools", (string?)tool)),
            .. DisallowedTools.Select(tool => ("disallowedTools", (string?)tool)),
            .. AdditionalDirectories.Select(directory => ("add-dir", (string?)directory)),
        ];
        return
        [
            "--print",
            "--output-format=stream-json",
            "--verbose",
            .. Stream is null ? [] : (string[])["--include-partial-messages"],
            .. given.Where(each => each.Value is not null).Select(each => $"--{each.Flag}={each.Value}"),
            .. AdditionalArguments,
        ];
    }
}

/// <summary>What Claude Code did.</summary>
/// <typeparam name="T">The answer's type.</typeparam>
/// <param name="Answer">Its answer.</param>
/// <param name="SessionId">The id of its conversation.</param>
/// <param name="Turns">How many turns it took.</param>
/// <param name="Tokens">The tokens used, those read from and written to the cache included.</param>
/// <param name="CostUsd">The cost as it reckons it, in US dollars.</param>
public sealed record ClaudeCodeResult<T>(T Answer, string? SessionId, long Turns, long Tokens, decimal CostUsd);
