using Microsoft.Extensions.AI;

namespace Delphi;

/// <summary>How a step or an async method talks to a model.</summary>
public sealed record ModelOptions
{
    /// <summary>The key of the <see cref="IChatClient"/> among the host's services; the one without a key if null.</summary>
    public object? ClientKey { get; init; }

    /// <summary>The system prompt.</summary>
    public string? Instructions { get; init; }

    /// <summary>The names of the skills that the model may call.</summary>
    public IReadOnlyList<string> Skills { get; init; } = [];

    /// <summary>The names of skills that it may call once a person has approved the call. Only an async method can wait for that.</summary>
    public IReadOnlyList<string> SkillsNeedingApproval { get; init; } = [];

    /// <summary>How long a call waits for approval before it counts as refused; without a limit by default.</summary>
    public TimeSpan? ApprovalTimeout { get; init; }

    /// <summary>The most requests to the model, after which the step fails for good. 10 by default.</summary>
    public int MaxTurns { get; init; } = 10;

    /// <summary>The run's stream that gets the model's text as it comes; null for none. <c>tokens</c> by default.</summary>
    public string? Stream { get; init; } = "tokens";

    /// <summary>What a million input tokens cost, for the run's budget.</summary>
    public decimal CostPerMillionInputTokens { get; init; }

    /// <summary>What a million output tokens cost.</summary>
    public decimal CostPerMillionOutputTokens { get; init; }

    /// <summary>The model's id, temperature and so on. Its tools may only be ones that the provider runs; give others as skills.</summary>
    public ChatOptions? Chat { get; init; }

    internal void Check()
    {
        var problem = MaxTurns < 1 ? $"MaxTurns is {MaxTurns}; it must be positive."
            : CostPerMillionInputTokens < 0 || CostPerMillionOutputTokens < 0 ? "The cost of tokens cannot be negative."
            : ApprovalTimeout <= TimeSpan.Zero ? "ApprovalTimeout must be positive. To wait without a limit, leave it null."
            : Chat?.Tools?.OfType<AIFunctionDeclaration>().FirstOrDefault() is { } tool
                ? $"The results of the tool '{tool.Name}' would not be recorded. Register it with AddSkill, and name it in Skills."
            : null;
        if (problem is not null)
        {
            throw new NonRetryableException(problem);
        }
    }
}
