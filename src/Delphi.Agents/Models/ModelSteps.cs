using Delphi.Agents.Models;
using Microsoft.Extensions.AI;

namespace Delphi;

/// <summary>Asks a model from inside a step. Each turn and each skill's result is a checkpoint, so a retry does not pay for it again.</summary>
public static class ModelSteps
{
    /// <summary>Asks a model, lets it call skills, and gives its answer.</summary>
    /// <typeparam name="T">The answer: text, or a type whose schema the model is given. An answer that does not fit is sent back.</typeparam>
    /// <param name="context">The step's context.</param>
    /// <param name="prompt">The question. Recorded turns are found by it, so keep it the same from one attempt to the next.</param>
    /// <param name="options">The client, the skills and the limits.</param>
    public static Task<T> AskModelAsync<T>(this StepContext context, string prompt, ModelOptions? options = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(prompt);
        return context.AskModelAsync<T>([new ChatMessage(ChatRole.User, prompt)], options);
    }

    /// <summary>Carries on a conversation with a model, lets it call skills, and gives its answer.</summary>
    /// <typeparam name="T">The answer: text, or a type whose schema the model is given. An answer that does not fit is sent back.</typeparam>
    /// <param name="context">The step's context.</param>
    /// <param name="messages">The conversation so far. Recorded turns are found by it, so keep it the same from one attempt to the next.</param>
    /// <param name="options">The client, the skills and the limits.</param>
    public static Task<T> AskModelAsync<T>(this StepContext context, IEnumerable<ChatMessage> messages, ModelOptions? options = null) =>
        new StepConversation<T>(context, options ?? new(), [.. messages]).FinishAsync();
}
