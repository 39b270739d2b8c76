namespace Delphi.FunctionsHost;

public sealed record FunctionsHostOptions
{
    /// <summary>App settings, which the worker gets as environment variables.</summary>
    public IDictionary<string, string> Settings { get; init; } = new Dictionary<string, string>();

    /// <summary>Settings that hold the host's own address. They override <see cref="Settings"/>.</summary>
    public Func<Uri, IDictionary<string, string>>? SettingsFromAddress { get; init; }

    /// <summary>The front's port on loopback; zero takes a free one.</summary>
    public int Port { get; init; }

    /// <summary>The key that opens functions that are not anonymous. Without one they answer 401.</summary>
    public string? FunctionKey { get; init; }

    /// <summary>The site's own CORS list, which on Azure is no app setting.</summary>
    public IReadOnlyList<string> AllowedOrigins { get; init; } = [];

    /// <summary>When an invocation is cancelled for running too long. Defaults to the value in host.json.</summary>
    public TimeSpan? FunctionTimeout { get; init; }

    /// <summary>How long an invocation may go on after <see cref="FunctionTimeout"/> before its worker is killed.</summary>
    public TimeSpan FunctionTimeoutGrace { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>When a caller is cut off: with 502 if nothing has been sent, or else by a broken connection.</summary>
    public TimeSpan HttpCutoff { get; init; } = TimeSpan.FromSeconds(230);

    /// <summary>Whether the cut reaches the function as a hang-up would. Azure promises neither.</summary>
    public bool CancelAtHttpCutoff { get; init; }

    /// <summary>How many requests are served at once; the rest wait in line. Defaults to host.json's limit, or else to none.</summary>
    public int? HttpConcurrency { get; init; }

    /// <summary>Whether timers fire by the clock. Otherwise they fire only when told to.</summary>
    public bool TimersTick { get; init; }

    /// <summary>How long a queue's message is hidden once taken; renewed at half time. Whole seconds. On Azure it cannot be changed.</summary>
    public TimeSpan QueueLease { get; init; } = TimeSpan.FromMinutes(10);
}
