"""Reading trees and maintenance logs, and writing networks."""
