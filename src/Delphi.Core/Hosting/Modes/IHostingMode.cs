using Delphi.Client;
using Delphi.Runtime.Notifications;
using Delphi.Runtime.Workers;
using Delphi.Store.Connections;

namespace Delphi.Hosting.Modes;

/// <summary>One tenant with a standing worker, or many that are drained on demand.</summary>
internal interface IHostingMode
{
    ITenantDirectory Tenants { get; }

    IWorkAnnouncer Announcer { get; }

    /// <summary>The database that <c>AddDelphi</c> was given.</summary>
    Database Database { get; }

    /// <summary>Executes runs until the lifetime is over.</summary>
    Task WorkAsync(WorkerLifetime lifetime);
}
