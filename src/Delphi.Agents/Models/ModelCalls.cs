using Delphi.Agents.Models;
using Microsoft.Extensions.AI;

namespace Delphi;

/// <summary>Asks a model from an async method. Each turn and each call to a skill is a step, and a call can wait for a person's approval.</summary>
public static class ModelCalls
{
    /// <summary>Asks a model, lets it call skills, and gives its answer.</summary>
    /// <typeparam name="T">The answer: text, or a type whose schema the model is given. An answer that does not fit is sent back.</typeparam>
    /// <param name="flow">The method's context.</param>
    /// <param name="name">The scope of its steps and questions, which a race can cancel.</param>
    /// <param name="prompt">The question.</param>
    /// <param name="options">The client, the skills and the limits.</param>
    /// <param name="configureTurn">Changes the retries or timeouts of each request to the model.</param>
    /// <param name="configureSkill">Changes those of each call to a skill, or makes it transactional.</param>
    /// <exception cref="StepFailedException">A turn or a skill is out of retries.</exception>
    /// <exception cref="NonRetryableException">The options are not valid, or the model is out of turns.</exception>
    public static Task<T> AskModelAsync<T>(
        this WorkflowContext flow,
        string name,
        string prompt,
        ModelOptions? options = null,
        Action<StepOptions>? configureTurn = null,
        Action<StepOptions>? configureSkill = null)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(prompt);
        return flow.AskModelAsync<T>(name, [new ChatMessage(ChatRole.User, prompt)], options, configureTurn, configureSkill);
    }

    /// <summary>Carries on a conversation with a model, lets it call skills, and gives its answer.</summary>
    /// <typeparam name="T">The answer: text, or a type whose schema the model is given. An answer that does not fit is sent back.</typeparam>
    /// <param name="flow">The method's context.</param>
    /// <param name="name">The scope of its steps and questions, which a race can cancel.</param>
    /// <param name="messages">The conversation so far.</param>
    /// <param name="options">The client, the skills and the limits.</param>
    /// <param name="configureTurn">Changes the retries or timeouts of each request to the model.</param>
    /// <param name="configureSkill">Changes those of each call to a skill, or makes it transactional.</param>
    /// <exception cref="StepFailedException">A turn or a skill is out of retries.</exception>
    /// <exception cref="NonRetryableException">The options are not valid, or the model is out of turns.</exception>
    public static Task<T> AskModelAsync<T>(
        this WorkflowContext flow,
        string name,
        IEnumerable<ChatMessage> messages,
        ModelOptions? options = null,
        Action<StepOptions>? configureTurn = null,
        Action<StepOptions>? configureSkill = null) =>
        flow.ScopeAsync(name, new MethodConversation<T>(flow, options ?? new(), [.. messages], configureTurn, configureSkill).FinishAsync);
}
