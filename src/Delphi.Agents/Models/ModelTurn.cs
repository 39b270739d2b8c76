using Delphi.Agents.Output;
using Microsoft.Extensions.AI;
using Microsoft.Extensions.DependencyInjection;

namespace Delphi.Agents.Models;

/// <summary>One request to a model. Its text goes to the run's stream, and its usage to the run's budget, as they come.</summary>
internal static class ModelTurn
{
    private const string Unreadable = "delphi.unreadableArguments";

    /// <summary>Gives the reply, unless it is one that must not be recorded.</summary>
    public static async Task<IList<ChatMessage>> TakeAsync<T>(
        StepContext context, ModelOptions options, List<ChatMessage> messages, ChatOptions chat)
    {
        var client = ClientFor(context.Services, options.ClientKey);
        List<ChatResponseUpdate> updates = [];
        var usage = new StreamedUsage();
        context.CancellationToken.ThrowIfCancellationRequested();
        await using (var relay = new TextRelay(context, options.Stream, typeof(T)))
        {
            await foreach (var update in client.GetStreamingResponseAsync(messages, chat, context.CancellationToken))
            {
                updates.Add(update);
                relay.Add(update.Text);
                Report(context, options, usage.Add(update));
            }
        }

        // Some clients end their stream quietly when cancelled, which leaves half a reply.
        context.CancellationToken.ThrowIfCancellationRequested();
        return Checked(updates.ToChatResponse());
    }

    public static bool HasUnreadableArguments(FunctionCallContent call) => call.AdditionalProperties?.ContainsKey(Unreadable) == true;

    private static IChatClient ClientFor(IServiceProvider services, object? key) => key is null
        ? services.GetService<IChatClient>() ?? throw new NonRetryableException("The host has no IChatClient.")
        : services.GetKeyedService<IChatClient>(key) ?? throw new NonRetryableException($"The host has no IChatClient with the key '{key}'.");

    private static void Report(StepContext context, ModelOptions options, StreamedUsage.Tokens added) => context.ReportUsage(
        added.Total, ((added.Input * options.CostPerMillionInputTokens) + (added.Output * options.CostPerMillionOutputTokens)) / 1_000_000);

    private static IList<ChatMessage> Checked(ChatResponse response)
    {
        if (response.FinishReason == ChatFinishReason.Length || response.FinishReason == ChatFinishReason.ContentFilter)
        {
            var cause = response.FinishReason == ChatFinishReason.Length ? "at its limit of output tokens" : "by a content filter";
            throw new NonRetryableException($"The model's reply was cut off {cause}.");
        }

        var contents = response.Messages.SelectMany(message => message.Contents).ToList();
        if (contents.OfType<ErrorContent>().FirstOrDefault() is { } error)
        {
            throw new InvalidOperationException($"The model gave an error: {error.Message}");
        }

        // The exception is not stored, and without it such a call would pass for one with no arguments.
        foreach (var call in contents.OfType<FunctionCallContent>().Where(call => call.Exception is not null))
        {
            (call.AdditionalProperties ??= [])[Unreadable] = true;
        }

        return response.Messages;
    }
}
