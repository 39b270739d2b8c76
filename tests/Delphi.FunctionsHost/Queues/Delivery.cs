using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using Azure.Storage.Queues;
using Azure.Storage.Queues.Models;
using Delphi.FunctionsHost.Invocations;
using Delphi.FunctionsHost.Listeners;
using Delphi.FunctionsHost.Metadata;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;

namespace Delphi.FunctionsHost.Queues;

/// <summary>Takes one message to its function, keeps it hidden meanwhile, and then deletes it, releases it or sets it aside as poison.</summary>
internal sealed class Delivery(
    FunctionInfo function, QueueClient queue, QueueMessage message, QueueOptions options, TimeSpan lease, ListenerSet listeners)
{
    private const string Poison = "-poison";

    private string _receipt = message.PopReceipt;

    private bool HasPoisonQueue => !queue.Name.EndsWith(Poison, StringComparison.Ordinal) && StorageQueue.IsValidName(queue.Name + Poison);

    public async Task RunAsync()
    {
        // A count over the limit means that the last try never reported, as when its instance was lost.
        if (message.DequeueCount > options.MaxDequeueCount || Decode() is not { } text)
        {
            await TellStorageAsync(SetAsideAsync);
            return;
        }

        if (listeners.IsAbandoned)
        {
            return;
        }

        var running = listeners.InvokeAsync(function, new() { Text = text }, Metadata(text));
        while (!await running.EndsWithinAsync(lease / 2))
        {
            await TellStorageAsync(() => HideAsync(lease));
        }

        if ((await running).Status == InvocationStatus.Succeeded)
        {
            await TellStorageAsync(DeleteAsync);
        }
        else if (HasPoisonQueue)
        {
            // With nowhere to put it in the end, a failed message is left hidden, or it would come round without pause.
            await TellStorageAsync(message.DequeueCount < options.MaxDequeueCount ? () => HideAsync(options.VisibilityTimeout) : SetAsideAsync);
        }
    }

    private string? Decode() => !options.IsBase64 ? message.MessageText
        : Base64.IsValid(message.MessageText) ? Encoding.UTF8.GetString(Convert.FromBase64String(message.MessageText))
        : null;

    private RouteValueDictionary Metadata(string text) => new()
    {
        ["QueueTrigger"] = text,
        ["Id"] = message.MessageId,
        ["PopReceipt"] = message.PopReceipt,
        ["DequeueCount"] = message.DequeueCount,
        ["InsertionTime"] = JsonSerializer.Serialize(message.InsertedOn),
        ["ExpirationTime"] = JsonSerializer.Serialize(message.ExpiresOn),
        ["NextVisibleTime"] = JsonSerializer.Serialize(message.NextVisibleOn),
    };

    private async Task HideAsync(TimeSpan time) =>
        _receipt = (await queue.UpdateMessageAsync(message.MessageId, _receipt, visibilityTimeout: time)).Value.PopReceipt;

    private Task DeleteAsync() => queue.DeleteMessageAsync(message.MessageId, _receipt);

    private async Task SetAsideAsync()
    {
        if (HasPoisonQueue)
        {
            var poison = StorageQueue.Open(function.QueueConnection!, queue.Name + Poison);
            listeners.Log.Add("host", LogLevel.Warning, $"Moving message {message.MessageId} to '{poison.Name}'.");
            await poison.CreateIfNotExistsAsync();
            await poison.SendMessageAsync(message.MessageText);
            await DeleteAsync();
        }
    }

    private async Task TellStorageAsync(Func<Task> call)
    {
        try
        {
            await (listeners.IsAbandoned ? Task.CompletedTask : call());
        }
        catch (Exception exception) when (StorageQueue.IsFailure(exception))
        {
            listeners.Log.Add("host", LogLevel.Warning, $"Message {message.MessageId} was left as it is: {exception.GetBaseException().Message}");
        }
    }
}
