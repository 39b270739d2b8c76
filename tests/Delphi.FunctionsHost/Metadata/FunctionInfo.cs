namespace Delphi.FunctionsHost.Metadata;

/// <summary>A function as the worker describes it, with the app's settings applied.</summary>
public sealed record FunctionInfo
{
    public const string HttpTrigger = "httpTrigger";
    public const string TimerTrigger = "timerTrigger";
    public const string QueueTrigger = "queueTrigger";

    public const string HttpGroup = "http";

    public required string Name { get; init; }

    /// <summary>The trigger binding's type, such as <see cref="HttpTrigger"/>.</summary>
    public required string TriggerType { get; init; }

    /// <summary>An HTTP function's route template, without the prefix.</summary>
    public string? Route { get; init; }

    /// <summary>An HTTP function's methods, in upper case. Empty means all.</summary>
    public IReadOnlyList<string> Methods { get; init; } = [];

    /// <summary>An HTTP function's level, such as <c>Anonymous</c> or <c>Function</c>.</summary>
    public string? AuthLevel { get; init; }

    /// <summary>A timer's schedule, with each <c>%Setting%</c> replaced.</summary>
    public string? Schedule { get; init; }

    public bool RunOnStartup { get; init; }

    /// <summary>Whether the host makes up a tick that it missed. It never does if ticks are under a minute apart.</summary>
    public bool UseMonitor { get; init; }

    /// <summary>The queue that triggers it, with each <c>%Setting%</c> replaced.</summary>
    public string? QueueName { get; init; }

    /// <summary>The functions that share instances on Flex Consumption: <c>http</c>, or else the function's own name.</summary>
    public string Group => TriggerType == HttpTrigger ? HttpGroup : Name;

    public bool IsDisabled { get; init; }

    /// <summary>Why the function cannot run. As on Azure, the app's other functions run all the same.</summary>
    public string? Error { get; init; }

    internal string Id { get; init; } = "";

    internal string TriggerName { get; init; } = "";

    internal string? QueueConnection { get; init; }

    internal bool CanRun => !IsDisabled && Error is null;
}
