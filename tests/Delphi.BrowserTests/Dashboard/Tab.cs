using System.Collections.Concurrent;
using Deque.AxeCore.Playwright;
using Microsoft.Playwright;

namespace Delphi.BrowserTests.Dashboard;

/// <summary>A page with cookies of its own. Its test fails if its script throws or the content security policy blocks anything.</summary>
internal sealed class Tab : IAsyncDisposable
{
    private readonly ConcurrentQueue<string> _complaints = [];

    public Tab(IPage page)
    {
        Page = page;
        page.PageError += (_, error) => _complaints.Enqueue(error);
        page.Console += (_, message) =>
        {
            if (message.Text.Contains("Content Security Policy", StringComparison.Ordinal))
            {
                _complaints.Enqueue(message.Text);
            }
        };
    }

    public IPage Page { get; }

    public ILocator this[string selector] => Page.Locator(selector);

    public Task GoAsync(string address) => Page.GotoAsync(address);

    /// <summary>Asks for a page, and signs in when told to.</summary>
    public async Task SignInAsync(string address)
    {
        await GoAsync(address);
        await FillAsync("Key", ApiHost.AdminKey);
        await PressAsync("Sign in");
        await this["#sign-out"].WaitForAsync();
    }

    public Task PressAsync(string button) => Page.GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).ClickAsync();

    public Task FollowAsync(string link) => Page.GetByRole(AriaRole.Link, new() { Name = link, Exact = true }).First.ClickAsync();

    public Task FillAsync(string label, string text) => Page.GetByLabel(label).Filter(new() { Visible = true }).First.FillAsync(text);

    /// <summary>Waits until the element has all the texts.</summary>
    public async Task SeeAsync(string selector, params string[] texts)
    {
        foreach (var text in texts)
        {
            await Assertions.Expect(this[selector]).ToContainTextAsync(text);
        }
    }

    public Task CountAsync(string selector, int count) => Assertions.Expect(this[selector]).ToHaveCountAsync(count);

    /// <summary>Fails with whatever axe-core finds against WCAG or its best practices.</summary>
    public async Task CheckAccessibilityAsync()
    {
        var violations = (await Page.RunAxe()).Violations.SelectMany(rule => rule.Nodes, (rule, node) => $"{rule.Id}: {node.Html}").ToList();
        Assert.True(violations.Count == 0, $"{Page.Url}\n{string.Join('\n', violations.Take(10))}");
    }

    /// <summary>Has the page refresh itself as it does when its tab comes back into view.</summary>
    public Task ComeBackAsync() => Page.EvaluateAsync("document.dispatchEvent(new Event('visibilitychange'))");

    public async ValueTask DisposeAsync()
    {
        await Page.Context.CloseAsync();
        Assert.Empty(_complaints);
    }
}
