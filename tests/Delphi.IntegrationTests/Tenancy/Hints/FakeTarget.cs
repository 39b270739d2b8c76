using System.Collections.Concurrent;
using Delphi.Tenancy.Hints;

namespace Delphi.IntegrationTests.Tenancy.Hints;

/// <summary>Notes each dispatch, and lets the test decide how it goes.</summary>
internal sealed class FakeTarget : IDispatchTarget
{
    public ConcurrentQueue<string> Dispatched { get; } = [];

    public Func<string, Task<Task>> Answer { get; set; } = _ => Task.FromResult(Task.CompletedTask);

    public Task<Task> DispatchAsync(string tenant, CancellationToken cancellation)
    {
        Dispatched.Enqueue(tenant);
        return Answer(tenant);
    }
}
