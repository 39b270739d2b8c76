// A worker for tests to kill, freeze and starve. It reads a connection string from its input, then a line for each time that
// held steps may go on, and exits when its input ends, so that it cannot outlive whoever started it.
using Delphi;
using Delphi.TestWorker;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

var database = Console.ReadLine() ?? throw new InvalidOperationException("The first line of input must be a connection string.");
var workflow = new ScriptedWorkflow();
new Thread(() =>
{
    while (Console.ReadLine() is not null)
    {
        workflow.Release();
    }

    ScriptedWorkflow.Die();
})
{ IsBackground = true }.Start();

var builder = Host.CreateEmptyApplicationBuilder(null);
builder.Configuration.AddCommandLine(args);
builder.Logging.AddSimpleConsole(console => console.SingleLine = true);
builder.Services.AddDelphi(database).AddWorkflow(workflow).AddWorkflow(new InterruptedPayment(database));
await builder.Build().RunAsync();
