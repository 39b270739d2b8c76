namespace Delphi.Client;

internal sealed class TypedClient<TWorkflow> : IWorkflowClient<TWorkflow>
    where TWorkflow : Workflow
{
    public TypedClient(DelphiClient client)
        : this(client, (TWorkflow)client.Catalog.Get(typeof(TWorkflow)).Instance)
    {
    }

    internal TypedClient(DelphiClient client, TWorkflow workflow) => (Client, Workflow) = (client, workflow);

    public DelphiClient Client { get; }

    public TWorkflow Workflow { get; }
}
